#include "measure/photodiode_flicker.h"

#include <complex.h>
#include <math.h>

#define FORMULA                                                                                    \
    "contrast: (max - min) / ((max + min) / 2), below 75 Hz; JEITA: 20 log10(sqrt(2) w(f) "        \
    "|DFT(f)| / DFT(0))"

/* From here on the low-pass leaves nothing: no room light on the mains, and no backlight's PWM. */
#define STOP_HERTZ 100.0
/* The low-pass takes two stages, with this sample rate after the first. */
#define THINNED_HERTZ 2000.0
#define LOWEST_HERTZ 2.0
#define HERTZ_STEP 0.25
/* For the filter's ripple, and for peaks that lie between samples or between frequencies. */
#define METHOD_ERROR 0.015
/* Noise is taken to stay within so many standard deviations. */
#define CREST 4.5
/* What the converter's rounding can put on a peak, in steps, as the low-pass may enlarge it. */
#define ROUNDING 0.75

enum { FREQUENCIES = 300 }; /* from LOWEST_HERTZ to just past the band */

struct signal {
    size_t count;
    double interval;
    float volts[];
};

/* A sinc under a Blackman window. The result is shorter by the filter's length. */
static struct signal *low_pass(const float *volts, size_t count, double interval, double pass_hertz,
                               double stop_hertz)
{
    size_t half = (size_t)ceil(2.75 / ((stop_hertz - pass_hertz) * interval));
    size_t length = 2 * half + 1;
    g_autofree double *taps = g_new(double, length);
    double gain = 0;
    for (size_t i = 0; i < length; i++) {
        double place = (double)i - (double)half;
        double phase = G_PI * (pass_hertz + stop_hertz) * interval * place;
        double turn = G_PI * place / (double)half;
        taps[i] =
            (i == half ? 1 : sin(phase) / phase) * (0.42 + 0.5 * cos(turn) + 0.08 * cos(2 * turn));
        gain += taps[i];
    }

    size_t stride = (size_t)fmax(1, round(1 / (THINNED_HERTZ * interval)));
    size_t kept = (count - length) / stride;
    struct signal *out = g_malloc0(sizeof *out + kept * sizeof *out->volts);
    out->count = kept;
    out->interval = interval * (double)stride;
    for (size_t i = 0; i < out->count; i++) {
        double sum = 0;
        for (size_t k = 0; k < length; k++)
            sum += taps[k] * volts[i * stride + k];
        out->volts[i] = (float)(sum / gain);
    }
    return out;
}

static struct signal *band_of(const struct slow_record *record)
{
    g_autofree struct signal *thinned = low_pass(record->volts, SLOW_SAMPLES, record->interval,
                                                 STOP_HERTZ, THINNED_HERTZ - STOP_HERTZ);
    return low_pass(thinned->volts, thinned->count, thinned->interval, FLICKER_BAND_HERTZ,
                    STOP_HERTZ);
}

static struct range extremes(const float *volts, size_t count)
{
    struct range range = {.min = INFINITY, .max = -INFINITY};
    for (size_t i = 0; i < count; i++) {
        range.min = MIN(range.min, volts[i]);
        range.max = MAX(range.max, volts[i]);
    }
    return range;
}

static struct baseline summarise(const struct slow_record *record, const struct signal *band)
{
    struct range slow = extremes(band->volts, band->count);
    struct range all = extremes(record->volts, SLOW_SAMPLES);
    return (struct baseline){
        {(slow.min + slow.max) / 2, record->offset_error}, slow.max - slow.min, all.min, all.max};
}

struct baseline baseline_of(const struct slow_record *record)
{
    g_autofree struct signal *band = band_of(record);
    return summarise(record, band);
}

/* Light takes an amplifier away from 0 V. On the way there, it may stop at its supply's end. */
static struct reading light_at(double volts, double error, const struct baseline *dark)
{
    return (struct reading){(volts - dark->level.value) * copysign(1, volts),
                            error + dark->level.uncertainty + dark->unrest / 2};
}

bool baseline_check_light(const struct baseline *dark, const struct baseline *lit, struct err *err)
{
    struct reading light = light_at(lit->level.value, lit->level.uncertainty, dark);
    return (light.value > 3 * light.uncertainty &&
            fabs(lit->level.value) > fabs(dark->level.value)) ||
           fail(err, ERR_LINK,
                "the photodiode sees no light: %s, against %s on black; check the backlight, and "
                "the photodiode's place and gain",
                units_format(lit->level.value, UNIT_VOLT).text,
                units_format(dark->level.value, UNIT_VOLT).text);
}

/* Under a Hann window, so that a record need not hold a whole number of frames. */
struct spectrum {
    double mean;
    double amplitudes[FREQUENCIES];
    double median;
};

static double hertz_at(int index)
{
    return LOWEST_HERTZ + index * HERTZ_STEP;
}

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void analyse(const struct signal *signal, struct spectrum *spectrum)
{
    g_autofree double *weighted = g_new(double, signal->count);
    spectrum->mean = 0;
    for (size_t i = 0; i < signal->count; i++) {
        double count = (double)signal->count;
        weighted[i] = (1 - cos(2 * G_PI * (double)i / count)) / count;
        spectrum->mean += weighted[i] * signal->volts[i];
    }
    for (size_t i = 0; i < signal->count; i++)
        weighted[i] *= signal->volts[i] - spectrum->mean;

    double sorted[FREQUENCIES];
    for (int f = 0; f < FREQUENCIES; f++) {
        double complex turn = cexp(2 * G_PI * I * hertz_at(f) * signal->interval);
        double complex sum = 0;
        for (size_t i = 0; i < signal->count; i++)
            sum = sum * turn + weighted[i];
        sorted[f] = spectrum->amplitudes[f] = 2 * cabs(sum);
    }
    qsort(sorted, FREQUENCIES, sizeof *sorted, by_size);
    spectrum->median = sorted[FREQUENCIES / 2];
}

/*
 * The standard deviation of the noise in the band. Most frequencies hold nothing else, so their
 * median is that of a Rayleigh distribution; a Hann window takes in 1.5 bins.
 */
static double noise_in(const struct signal *band, const struct spectrum *spectrum)
{
    double bins = STOP_HERTZ * (double)band->count * band->interval;
    return spectrum->median * sqrt(bins / (2 * 1.5 * G_LN2));
}

/* JEITA's, for the eye's sensitivity. */
static double weight_at(double hertz)
{
    static const double from_20_hertz[] = {1, 0.708, 0.501, 0.251, 0.010, 0.010};
    double place = CLAMP((hertz - 20) / 10, 0, 4);
    int below = (int)place;
    return from_20_hertz[below] +
           (place - below) * (from_20_hertz[below + 1] - from_20_hertz[below]);
}

/* The greatest weighted amplitude of any peak, if each can be off by `doubt`. */
static struct range strongest(const struct spectrum *spectrum, double doubt)
{
    const double *amplitudes = spectrum->amplitudes;
    struct range most = {.max = doubt};
    for (int f = 0; f + 1 < FREQUENCIES; f++) {
        if ((f > 0 && amplitudes[f] < amplitudes[f - 1]) || amplitudes[f] < amplitudes[f + 1])
            continue;
        most.min = fmax(most.min, weight_at(hertz_at(f + 1)) * (amplitudes[f] - doubt));
        most.typ = fmax(most.typ, weight_at(hertz_at(f)) * amplitudes[f]);
        most.max = fmax(most.max, weight_at(hertz_at(f - 1)) * (amplitudes[f] + doubt));
    }
    return most;
}

/* `error` is that of the amplitude's scale, as a fraction. */
static struct reading jeita_of(struct range amplitude, double error, struct reading light)
{
    if (!(amplitude.min > 0))
        return (struct reading){NAN, NAN};
    double ratio = amplitude.typ / light.value;
    double least = amplitude.min * (1 - error) / (light.value + light.uncertainty);
    double most = amplitude.max * (1 + error) / fmax(light.value - light.uncertainty, 0);
    return (struct reading){20 * log10(G_SQRT2 * ratio / 2),
                            20 * log10(fmax(most / ratio, ratio / least))};
}

bool flicker_of(const struct baseline *dark, const struct slow_record *lit, struct flicker *flicker,
                struct err *err)
{
    g_autofree struct signal *band = band_of(lit);
    struct baseline seen = summarise(lit, band);
    if (!baseline_check_light(dark, &seen, err))
        return false;
    struct spectrum spectrum;
    analyse(band, &spectrum);

    /* What stirs on black, as hum does, may add to the panel's flicker or take from it. */
    double peak_doubt = ROUNDING * lit->step + dark->unrest / 2;
    double noise = CREST * noise_in(band, &spectrum);
    double error = lit->gain_error + METHOD_ERROR;
    struct reading light = light_at(seen.level.value, lit->offset_error, dark);
    double share = seen.unrest / light.value;
    double most =
        (seen.unrest * (1 + error) + 2 * (peak_doubt + noise)) / (light.value - light.uncertainty);
    *flicker = (struct flicker){
        .percent = {100 * share, 100 * (most - share)},
        .jeita = jeita_of(strongest(&spectrum, peak_doubt + CREST * spectrum.median), error,
                          light_at(spectrum.mean, lit->offset_error, dark)),
        .formula = FORMULA,
    };
    return true;
}
