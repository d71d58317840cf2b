#include "timeline.h"

#include <string.h>

#include "format.h"
#include "forms.h"

/* Goes from each line that has a timestamp to the next, and keeps the survey up to date. */
typedef struct {
    Text text;
    const char *format;
    int64_t searched; /* where the search for this stamp began, which is the start of a line */
    int64_t at, stop; /* a byte of the stamp, and the end of its line */
    Survey survey;
} Walk;

static Walk begin_walk(Text text, const char *format)
{
    Walk walk = {.text = text, .format = format, .survey.first = text.size};
    for (int kind = 0; kind < STAMP_KINDS; kind++)
        walk.survey.least[kind] = INT64_MAX, walk.survey.greatest[kind] = INT64_MIN;
    return walk;
}

static int64_t stop_of_line(const Text *text, int64_t at)
{
    const uint8_t *end = memchr(text->bytes + at, text->eol, text->size - at);
    return end ? end + 1 - text->bytes : text->size;
}

static int64_t start_of_line(const Walk *walk)
{
    int64_t at = walk->at;
    while (at > walk->searched && walk->text.bytes[at - 1] != walk->text.eol)
        at--;
    return at;
}

ALWAYS_INLINE bool find_stamp(Walk *walk, Stamp *stamp)
{
    if (walk->format) {
        bool found = find_formatted(&walk->text, walk->format, &walk->at, stamp);
        walk->survey.plain += found;
        return found;
    }
    int64_t doubted_stop = 0;
    Finding finding;
    while ((finding = find_known_form(&walk->text, &walk->at, stamp)) == DOUBTFUL) {
        if (walk->at >= doubted_stop) {
            walk->survey.doubtful++;
            doubted_stop = stop_of_line(&walk->text, walk->at);
        }
        walk->at++;
    }
    walk->survey.plain += finding == STAMP && walk->at >= doubted_stop;
    return finding == STAMP;
}

ALWAYS_INLINE bool advance(Walk *walk)
{
    Survey *survey = &walk->survey;
    Stamp stamp;
    walk->searched = walk->at = walk->stop;
    if (!find_stamp(walk, &stamp))
        return false;
    walk->stop = stop_of_line(&walk->text, walk->at);
    if (!walk->searched)
        survey->first = start_of_line(walk);
    survey->last = stamp;
    if (stamp.micros < survey->least[stamp.kind])
        survey->least[stamp.kind] = stamp.micros;
    if (stamp.micros > survey->greatest[stamp.kind])
        survey->greatest[stamp.kind] = stamp.micros;
    return true;
}

Survey survey_times(Text text, const char *format)
{
    Walk walk = begin_walk(text, format);
    while (advance(&walk))
        ;
    return walk.survey;
}

static bool lies_in(Spans spans, int64_t value)
{
    for (size_t i = 0; i < spans.count; i++) {
        if (spans.at[i].start <= value && value < spans.at[i].stop)
            return true;
    }
    return false;
}

Survey lines_in_range(Text text, const char *format, const Spans wanted[STAMP_KINDS],
                      SpanList *runs)
{
    Walk walk = begin_walk(text, format);
    int64_t open = -1;
    while (advance(&walk)) {
        bool inside = lies_in(wanted[walk.survey.last.kind], walk.survey.last.micros);
        if (inside && open < 0) {
            open = start_of_line(&walk);
        } else if (!inside && open >= 0) {
            add_span(runs, open, start_of_line(&walk));
            open = -1;
        }
    }
    if (open >= 0)
        add_span(runs, open, text.size);
    return walk.survey;
}

Survey stamped_lines(Text text, const char *format, SpanList *runs)
{
    Walk walk = begin_walk(text, format);
    while (advance(&walk))
        add_run(runs, start_of_line(&walk), walk.stop);
    return walk.survey;
}
