#include "result/cycles.h"

#include <inttypes.h>
#include <math.h>

#define TAIL 0.025

static double log_factorial(double n)
{
    int sign = 0;
    return lgamma_r(n + 1, &sign);
}

/* The chance of k hits or more in n, for p up to k / n. The terms then fall from the first. */
static double upper_tail(double k, double n, double p)
{
    double term = exp(log_factorial(n) - log_factorial(k) - log_factorial(n - k) + k * log(p) +
                      (n - k) * log1p(-p));
    double sum = 0;
    while (term > sum * 1e-15) {
        sum += term;
        term *= (n - k) / (k + 1) * p / (1 - p);
        k++;
    }
    return sum;
}

/* The least share at which so many hits are not yet too many to believe. */
static double lower_bound(int64_t hits, int64_t trials)
{
    double low = 0;
    double high = (double)hits / (double)trials;
    for (int i = 0; hits > 0 && i < 50; i++) {
        double middle = (low + high) / 2;
        if (upper_tail((double)hits, (double)trials, middle) < TAIL)
            low = middle;
        else
            high = middle;
    }
    return low;
}

struct interval binomial_interval(int64_t hits, int64_t trials)
{
    if (trials <= 0)
        return (struct interval){NAN, NAN};
    return (struct interval){lower_bound(hits, trials), 1 - lower_bound(trials - hits, trials)};
}

void cycles_count(struct cycles *cycles, enum verdict verdict)
{
    cycles->tried++;
    cycles->failed += verdict == VERDICT_FAIL;
    cycles->inconclusive += verdict == VERDICT_INCONCLUSIVE;
    cycles->rate = (double)cycles->failed / (double)cycles->tried;
    cycles->interval = binomial_interval(cycles->failed, cycles->tried);
    if (cycles->inconclusive)
        cycles->interval.high =
            binomial_interval(cycles->failed + cycles->inconclusive, cycles->tried).high;
}

struct phrase cycles_tally(const struct cycles *cycles)
{
    if (cycles->tried == 0)
        return phrase("%s", "");
    struct phrase open = phrase(", %" PRId64 " inconclusive", cycles->inconclusive);
    return phrase("%" PRId64 " of %" PRId64 " cycle%s failed%s", cycles->failed, cycles->tried,
                  cycles->tried > 1 ? "s" : "", cycles->inconclusive ? open.text : "");
}

/* Three digits, and more where those would round a share up to all. */
static struct phrase percent(double share)
{
    int digits = share > 0.999 && share < 1 ? 2 - (int)floor(log10(1 - share)) : 3;
    return phrase("%.*g %%", digits, share * 100);
}

struct phrase cycles_sentence(const struct cycles *cycles)
{
    if (cycles->tried == 0)
        return cycles_tally(cycles);
    if (isnan(cycles->interval.low))
        return phrase("%s: %s", cycles_tally(cycles).text, percent(cycles->rate).text);
    return phrase("%s: %s, 95 %% confidence interval %s to %s", cycles_tally(cycles).text,
                  percent(cycles->rate).text, percent(cycles->interval.low).text,
                  percent(cycles->interval.high).text);
}
