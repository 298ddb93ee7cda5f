#include "model/harmonics.h"

const FumaChannel fuma_channels[FUMA_CHANNELS] = {{0, M_SQRT1_2}, {3, 1}, {1, 1}, {2, 1}};

/* By the recursions of Schmidt's semi-normalised Legendre functions. */
void harmonics_encode(int order, Vec from, double *gains)
{
    const double azimuth = atan2(-from.x, from.y);
    const double level = hypot(from.x, from.y);
    double sectoral = 1;
    for (int m = 0; m <= order; m++) {
        const double sine = sin(m * azimuth);
        const double cosine = cos(m * azimuth);
        double before = 0;
        double legendre = sectoral;
        for (int n = m; n <= order; n++) {
            gains[n * (n + 1) - m] = legendre * sine;
            gains[n * (n + 1) + m] = legendre * cosine;
            const double next = (2 * n + 1) * from.z * legendre - sqrt(n * n - m * m) * before;
            before = legendre;
            legendre = next / sqrt((n + 1) * (n + 1) - m * m);
        }
        sectoral *= level * (m == 0 ? 1 : sqrt((2.0 * m + 1) / (2 * m + 2)));
    }
}
