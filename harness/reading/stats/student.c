#include "reading/stats/student.h"

#include <math.h>

#include "support/compiler.h"

enum { MOST_FREEDOM = 200 };

/* By the finite series for whole degrees of freedom (Abramowitz and Stegun, 26.7.3 and 26.7.4). */
static double tail_at_angle(double angle, size_t freedom)
{
    const double cosine = cos(angle);
    const size_t odd = freedom % 2;
    double term = odd ? cosine : 1;
    double sum = 0;
    for (size_t k = odd; k + 2 <= freedom; k += 2) {
        sum += term;
        term *= cosine * cosine * (double)(k + 1) / (double)(k + 2);
    }
    const double between = odd ? M_2_PI * (angle + sin(angle) * sum) : sin(angle) * sum;
    return fmax((1 - between) / 2, 0);
}

double lb_student_tail(double t, size_t freedom)
{
    freedom = LB_MIN(freedom, MOST_FREEDOM);
    return tail_at_angle(atan(t / sqrt((double)freedom)), freedom);
}

double lb_student_limit(double tail, size_t freedom)
{
    /* A ranking asks the same question for pair after pair. */
    static struct {
        double tail, limit;
        size_t freedom;
    } last;
    freedom = LB_MIN(freedom, MOST_FREEDOM);
    if (last.freedom == freedom && last.tail == tail)
        return last.limit;
    double low = 0;
    double high = M_PI_2;
    for (size_t step = 0; step < 40; step++) {
        const double middle = (low + high) / 2;
        if (tail_at_angle(middle, freedom) > tail)
            low = middle;
        else
            high = middle;
    }
    last.tail = tail;
    last.freedom = freedom;
    last.limit = tan(high) * sqrt((double)freedom);
    return last.limit;
}
