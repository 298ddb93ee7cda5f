#include "model/room.h"

#include "model/units.h"

static const double SABINE = 0.161; /* seconds a metre */

/* For a room without a size: those of a concert hall. */
static const double USUAL_PREDELAY = 0.025;
static const double USUAL_CRITICAL_DISTANCE = 4;

Room room_default(void)
{
    Room room = {.predelay_ms = -1, .order = 2, .reflections = 24};
    for (int band = 0; band < ROOM_BANDS; band++) {
        room.absorption[band] = 0.2;
        room.t60[band] = -1;
    }
    return room;
}

Air air_default(void)
{
    return (Air){.temperature = 20, .humidity = 50};
}

static double volume(const Room *room)
{
    return room->size.x * room->size.y * room->size.z;
}

static double surface(const Room *room)
{
    const Vec size = room->size;
    return 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
}

double room_t60(const Room *room, int band)
{
    if (!room->present || (room->t60[band] < 0 && !room_has_walls(room))) {
        return 0;
    }
    if (room->t60[band] >= 0) {
        return room->t60[band];
    }
    /* Eyring's formula. */
    const double loss = -log(1 - clamp(room->absorption[band], 1e-6, 0.999));
    return clamp(SABINE * volume(room) / (surface(room) * loss), 0.1, MAX_T60);
}

double room_predelay(const Room *room)
{
    if (room->predelay_ms >= 0) {
        return room->predelay_ms / 1000;
    }
    /* The time of one mean free path. */
    return room_has_walls(room) ? fmin(4 * volume(room) / surface(room) / 343, 0.5)
                                : USUAL_PREDELAY;
}

double room_critical_distance(const Room *room)
{
    const double t60 = (room_t60(room, 2) + room_t60(room, 3)) / 2;
    if (!room_has_walls(room) || t60 <= 0) {
        return USUAL_CRITICAL_DISTANCE;
    }
    return sqrt(SABINE * volume(room) / t60 / (16 * M_PI));
}

double air_db_per_metre(const Air *air, double hz)
{
    const double kelvin = air->temperature + 273.15;
    const double warmth = kelvin / 293.15;
    const double vapour = air->humidity * pow(10, 4.6151 - 6.8346 * pow(273.16 / kelvin, 1.261));
    const double oxygen_hz = 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
    const double nitrogen_hz =
        (9 + 280 * vapour * exp(-4.17 * (1 / cbrt(warmth) - 1))) / sqrt(warmth);
    const double oxygen = 0.01275 * exp(-2239.1 / kelvin) / (oxygen_hz + hz * hz / oxygen_hz);
    const double nitrogen = 0.1068 * exp(-3352 / kelvin) / (nitrogen_hz + hz * hz / nitrogen_hz);
    return 8.686 * hz * hz * (1.84e-11 * sqrt(warmth) + pow(warmth, -2.5) * (oxygen + nitrogen));
}
