#include "show/trace.h"

/* Half of what is promised, which leaves room for what happens between the samples. */
#define TOLERANCE 0.005 /* metres */
#define STEPS_PER_METRE 1e5

static void release_block(void *memory)
{
    shared_drop(((TraceBlock *)memory)->earlier);
}

void trace_release(Trace *trace)
{
    shared_drop(trace->kept.last);
}

static bool keep(Trace *trace, int index, Vec position)
{
    TracePoints *kept = &trace->kept;
    if (kept->count % TRACE_BLOCK_POINTS == 0) {
        TraceBlock *block = shared_new(sizeof *block, release_block);
        if (!block) {
            return false;
        }
        block->earlier = kept->last;
        kept->last = block;
    }
    kept->last->points[kept->count++ % TRACE_BLOCK_POINTS] =
        (TracePoint){trace->first + index, (float)position.x, (float)position.y, (float)position.z};
    return true;
}

static bool leg_fits(const Trace *trace, const Path *spline, int from, int to)
{
    for (int i = from + 1; i < to; i++) {
        if (vec_distance(path_position(spline, i), trace->window[i]) > TOLERANCE) {
            return false;
        }
    }
    return true;
}

/* Halves each leg of the spline through the chosen samples that strays. False if none does. */
static bool refine(const Trace *trace, bool *chosen, Path *spline)
{
    spline->count = 0;
    for (int i = 0; i < trace->count; i++) {
        if (chosen[i]) {
            spline->points[spline->count++] = (PathPoint){i, trace->window[i]};
        }
    }
    bool refined = false;
    for (size_t leg = 0; leg + 1 < spline->count; leg++) {
        const int from = (int)spline->points[leg].time;
        const int to = (int)spline->points[leg + 1].time;
        if (!leg_fits(trace, spline, from, to)) {
            chosen[(from + to) / 2] = true;
            refined = true;
        }
    }
    return refined;
}

static bool stands_still(const Trace *trace)
{
    for (int i = 1; i < trace->count; i++) {
        if (!vec_same(trace->window[i], trace->window[0])) {
            return false;
        }
    }
    return true;
}

static bool fit(Trace *trace)
{
    const int count = trace->count;
    bool chosen[TRACE_WINDOW] = {true, trace->overlap == 2};
    chosen[count - 1] = true;
    chosen[count > 1 ? count - 2 : 0] = true;
    Path *spline = path_new(count);
    if (!spline) {
        return false;
    }
    spline->kind = PATH_SPLINE;
    while (refine(trace, chosen, spline)) {
    }
    shared_drop(spline);
    bool ok = true;
    for (int i = trace->overlap; ok && i < count; i++) {
        ok = !chosen[i] || keep(trace, i, trace->window[i]);
    }
    return ok;
}

/* A leg's shape depends on the points next to it. So each window ends with two neighbouring
 * samples, and the next starts with them: what comes later then cannot bend what was fitted. A rest
 * takes no points until it ends. */
bool trace_flush(Trace *trace)
{
    if (trace->count <= trace->overlap) {
        return true;
    }
    const bool rests = stands_still(trace);
    const int carried = trace->count > 1 ? 2 : 1;
    const bool ok = rests || fit(trace);
    trace->first += trace->count - carried;
    trace->window[0] = trace->window[trace->count - carried];
    trace->window[1] = trace->window[trace->count - 1];
    trace->count = carried;
    trace->overlap = rests ? 0 : carried;
    trace->shortened = 0;
    return ok;
}

bool trace_add(Trace *trace, Vec position, bool jump)
{
    bool ok = true;
    if (jump) {
        /* Two points at one time. */
        ok = trace_flush(trace) &&
             (trace->count == 0 || keep(trace, trace->count, trace->window[trace->count - 1])) &&
             keep(trace, trace->count, position);
        trace->first += trace->count;
        trace->count = 0;
        trace->overlap = 1;
    }
    trace->window[trace->count++] = position;
    return ok && (trace->count + trace->shortened < TRACE_WINDOW || trace_flush(trace));
}

static double rounded(float metres)
{
    return round(metres * STEPS_PER_METRE) / STEPS_PER_METRE + 0.0;
}

Path *trace_path(const TracePoints *points)
{
    Path *path = path_new(points->count);
    const TraceBlock *block = points->last;
    for (size_t i = points->count; path && i-- > 0;) {
        const TracePoint *point = &block->points[i % TRACE_BLOCK_POINTS];
        path->points[i] = (PathPoint){point->sample / (1 / TRACE_SAMPLE_SECONDS),
                                      {rounded(point->x), rounded(point->y), rounded(point->z)}};
        block = i % TRACE_BLOCK_POINTS == 0 ? block->earlier : block;
    }
    if (path) {
        path->kind = PATH_SPLINE;
    }
    return path;
}
