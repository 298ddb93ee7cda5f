/* A venue: its loudspeakers, their calibration, and the geometry that follows from them. */
#pragma once

#include "base/error.h"
#include "model/audience.h"
#include "model/bounds.h"
#include "model/sends.h"
#include "model/units.h"
#include "model/vec.h"

typedef enum { EQ_PEAK, EQ_LOW_SHELF, EQ_HIGH_SHELF, EQ_LOW_PASS, EQ_HIGH_PASS } EqType;

typedef struct {
    EqType type;
    double frequency, gain_db, q;
} EqBand;

/* An impulse response at the rate of its file. */
typedef struct {
    float *taps;
    size_t length;
    double rate;
    char *file; /* its path, if it is the first channel of one; otherwise NULL */
} Fir;

typedef struct {
    Vec position;
    Vec facing; /* unit length; all zero until layout_prepare() if the file gave none */
    int channel;
    int array;              /* its index in the layout's `arrays`; 0 for a subwoofer */
    char name[LABEL_BYTES]; /* may be empty */
    double gain_db, delay_ms;
    bool invert;
    int eq_count;
    EqBand eq[MAX_EQ_BANDS];
    const Fir *fir; /* one of the layout's `firs`, or NULL */
    Origin origin;

    /* Set by layout_prepare(), for array loudspeakers only. */
    Vec normal;     /* of the contour or surface, into the room */
    double weight;  /* the metres of contour, or square metres of surface, that it stands for */
    double spacing; /* metres to its neighbours */
    double taper;   /* 0 to 1 */
    int previous;   /* neighbours on the contour, as indices of `speakers`; */
    int next;       /* -1 at a free end, at a gap, and on a surface */
} Speaker;

/* Where the level is right besides the reference point. The curve runs through that point. */
typedef struct {
    /* CURVE_PARALLEL is a line for each loudspeaker, parallel to the array there. */
    enum { CURVE_POINT, CURVE_LINE, CURVE_ARC, CURVE_PARALLEL } kind;
    Vec along;  /* line: its unit direction */
    Vec center; /* arc: its centre; the radius is the distance to the reference point */
} ReferenceCurve;

typedef struct {
    enum {
        PREFILTER_AUTO,  /* follows each source's position */
        PREFILTER_SHELF, /* fixed: rises between `low_hz` and `high_hz`, flat outside */
        PREFILTER_FIR,   /* `fir` in place of ours */
        PREFILTER_OFF,
    } kind;
    double low_hz, high_hz;
    const Fir *fir;
} Prefilter;

/* How the array's loudspeakers radiate. Each gives pressure 1 at one metre in front of it. */
typedef enum {
    MODEL_MONOPOLE, /* 1 / d */
    MODEL_DIPOLE,   /* cos(angle from the normal) / d */
    MODEL_LINE,     /* 1 / sqrt(d): an upright column */
} SpeakerModel;

/* The shape of what radiates, which model/diaphragm.h gives the effect of. */
typedef enum { DIAPHRAGM_POINT, DIAPHRAGM_PISTON, DIAPHRAGM_RHOMBIC } DiaphragmShape;

enum { MAX_SPATIAL_WEIGHTS = (MAX_SPATIAL_TAPS + 1) / 2 };

/* Spreads each loudspeaker's signal along the contour (Verheijen 1997, eq. 3.25). */
typedef struct {
    int count;                           /* 0 for no filter */
    double weights[MAX_SPATIAL_WEIGHTS]; /* its own, its two neighbours', the next two's... */
} SpatialFilter;

/* An array with its loudspeakers more metres apart than this aliases from about 340 Hz up. */
#define SPARSE_SPACING 0.5

/* Seen from the reference, a wider turn than this between two loudspeakers is an open side. */
#define OPEN_TURN (150 * DEGREE)

/* Set by layout_prepare(). */
typedef struct {
    bool surface;       /* driven in 3D; otherwise a contour, driven in its plane */
    bool sparse;        /* too far apart for WFS: direction comes from level and precedence */
    bool concave;       /* a contour that bows towards the listeners */
    bool tilted;        /* a contour whose plane is not horizontal, such as a line overhead */
    Vec axes[3];        /* of a tilted contour: x and y lie in its plane, and z across it */
    bool closed;        /* the loudspeakers surround the reference */
    int runs;           /* unbroken stretches of contour; gaps lie between them */
    int channels;       /* the highest channel in use */
    double spacing;     /* median, metres */
    double widest;      /* the largest spacing within a run */
    double aliasing_hz; /* c / (2 spacing) */
    double nearest;     /* from the reference to the loudspeakers: least, */
    double mean;        /* mean */
    double farthest;    /* and greatest distance; in plan for a contour */
    double span;        /* the greatest distance between two loudspeakers or the reference */
    double concavity;   /* metres by which the contour falls short of convex */
} Geometry;

/* Loudspeakers that make a wave together: a row, a ring, a wall or a dome. */
typedef struct {
    char name[LABEL_BYTES];
    Origin origin;
    Vec reference;      /* the venue's, unless it has its own */
    bool own_reference; /* a fill or a delay, which takes no part in sharing a source */
    double gain_db, delay_ms;
    Audience audience; /* layout_prepare() fills in the venue's or the default */

    /* Set by layout_prepare(). */
    Speaker **speakers; /* into the layout's, in their order */
    int speaker_count;
    Geometry geometry;
} LayoutArray;

/* Whether it is a dense row with free ends or gaps, which send out edge waves. */
static inline bool layout_array_has_ends(const LayoutArray *array)
{
    bool ends = false;
    for (int i = 0; i < array->speaker_count; i++) {
        ends = ends || (array->speakers[i]->next < 0 && array->speakers[i]->previous >= 0);
    }
    return ends && !array->geometry.sparse;
}

typedef struct {
    char *file; /* where it came from, for messages; may be NULL */
    char name[NAME_BYTES];
    Vec reference;
    bool has_reference; /* false: layout_prepare() chooses one */
    bool focused;
    Audience audience; /* layout_prepare() fills in the default */
    ReferenceCurve curve;
    double speed_of_sound;
    SpeakerModel model;
    DiaphragmShape diaphragm;
    double speaker_width; /* metres; 0 takes each array's spacing */
    bool cancels_edges;
    double edge_cancel; /* degrees from the normal, towards the rest of the row */
    double taper;       /* metres at each free end; negative lets layout_prepare() choose */
    Prefilter prefilter;
    double crossover_hz;
    SpatialFilter spatial_filter;
    double hoa_below_hz; /* on a ring, WFS leaves this bass to Ambisonics; 0 for none */

    Speaker *speakers; /* in the order of the file */
    Speaker *subwoofers;
    Fir **firs;
    int speaker_count, subwoofer_count, fir_count;

    LayoutArray arrays[MAX_ARRAYS]; /* if there are none, layout_prepare() finds them */
    int array_count;
    bool split; /* it found more than one */

    /* Of the venue as a whole. Its shape and spacing are those of the main array. */
    Geometry geometry;
    int main_array; /* the largest of those that have the venue's reference */
} Layout;

/* The loudspeakers and then the subwoofers, as one list. */
static inline int layout_output_count(const Layout *layout)
{
    return layout->speaker_count + layout->subwoofer_count;
}

static inline Speaker *layout_output(const Layout *layout, int index)
{
    return index < layout->speaker_count ? &layout->speakers[index]
                                         : &layout->subwoofers[index - layout->speaker_count];
}

/* An empty layout with every default, or NULL without memory. */
Layout *layout_new(void);
void layout_free(Layout *layout);

/* Append a zeroed loudspeaker. The pointer lasts until the next call. NULL without memory or
 * past the limit. */
Speaker *layout_add_speaker(Layout *layout);
Speaker *layout_add_subwoofer(Layout *layout);

/* Takes over `taps`, which came from malloc(), even when it returns NULL. */
const Fir *layout_add_fir(Layout *layout, float *taps, size_t length, double rate);

/* The index of the array with this name, or -1. */
int layout_find_array(const Layout *layout, const char *name);

/* The first name among the sends, other than at 0 dB, that the layout lacks; or NULL. */
const char *layout_missing_array(const Layout *layout, const Sends *sends);

/* For a loudspeaker at the end of a run, the one of its array on the other side of the gap. NULL
 * where that is the open side of the array. */
const Speaker *layout_across_gap(const Layout *layout, const Speaker *edge);

/* Whether it is one level contour, for which a source's height means nothing. */
static inline bool layout_is_flat(const Layout *layout)
{
    return layout->array_count == 1 && !layout->geometry.surface && !layout->geometry.tilted;
}

/* "surface", "closed contour" or "open contour". */
const char *geometry_shape_name(const Geometry *geometry);

/* A direction in the venue along the axes of a tilted contour; for other arrays, as it is. */
static inline Vec geometry_local(const Geometry *geometry, Vec direction)
{
    const Vec *axes = geometry->axes;
    if (!geometry->tilted) {
        return direction;
    }
    return (Vec){vec_dot(direction, axes[0]), vec_dot(direction, axes[1]),
                 vec_dot(direction, axes[2])};
}

/* Checks the loudspeakers as a whole, finds the arrays if none are listed, and derives the
 * geometry. Refuses no loudspeakers, a channel used twice, two loudspeakers in one place, a dented
 * contour, a span that looks like millimetres, and a reference that is missing or outside. Call it
 * once, before any other use. */
bool layout_prepare(Layout *layout, Error *error) __attribute__((warn_unused_result));
