#include "probe.h"

/* Of the 64-bit FNV-1a hash. */
static const uint64_t HASH_PRIME = 0x100000001b3;

double rosenbrock(unsigned n, const double *x)
{
    double sum = 0;
    for (unsigned i = 0; i + 1 < n; i++)
        sum += 100 * pow(x[i + 1] - x[i] * x[i], 2) + pow(1 - x[i], 2);
    return sum;
}

double bowl(unsigned n, const double *x)
{
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += (i + 1) * pow(x[i] - 1, 2);
    return sum;
}

double sum_is_one(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient, (void)data;
    double sum = 0;
    for (unsigned i = 0; i < n; i++)
        sum += x[i];
    return sum - 1;
}

void probe_open(probe *p, nlopt_algorithm algorithm, unsigned n, probe_function function)
{
    *p = (probe){.opt = nlopt_create(algorithm, n), .function = function, .sign = 1};
    nlopt_set_min_objective(p->opt, probe_objective, p);
}

void probe_set_local_optimizer(probe *p, nlopt_algorithm algorithm, const char *parameter,
                               double value)
{
    nlopt_opt local = nlopt_create(algorithm, nlopt_get_dimension(p->opt));
    nlopt_set_xtol_rel(local, 1e-9);
    if (parameter)
        nlopt_set_param(local, parameter, value);
    nlopt_set_local_optimizer(p->opt, local);
    nlopt_destroy(local);
}

void probe_maximize_negative(probe *p)
{
    p->sign = -1;
    nlopt_set_max_objective(p->opt, probe_objective, p);
}

void probe_close(probe *p)
{
    nlopt_destroy(p->opt);
}

double probe_objective(unsigned n, const double *x, double *gradient, void *data)
{
    (void)gradient;
    probe *p = data;
    for (size_t i = 0; i < n * sizeof *x; i++)
        p->trace = (p->trace ^ ((const unsigned char *)x)[i]) * HASH_PRIME;
    for (unsigned i = 0; i < n; i++) {
        p->least[i] = p->calls ? fmin(p->least[i], x[i]) : x[i];
        p->greatest[i] = p->calls ? fmax(p->greatest[i], x[i]) : x[i];
    }
    if (++p->calls == p->stop_at)
        nlopt_force_stop(p->opt);
    const double value = p->function(n, x);
    p->lowest = fmin(p->lowest, value);
    return p->sign * value;
}

nlopt_result probe_run_unchecked(probe *p)
{
    p->calls = 0;
    p->lowest = HUGE_VAL;
    p->trace = 1;
    memcpy(p->x, p->start, sizeof p->x);
    p->result = nlopt_optimize(p->opt, p->x, &p->value);
    return p->result;
}

nlopt_result probe_run(probe *p)
{
    const unsigned n = nlopt_get_dimension(p->opt);
    double lower[PROBE_MAX_N], upper[PROBE_MAX_N];
    nlopt_get_lower_bounds(p->opt, lower);
    nlopt_get_upper_bounds(p->opt, upper);

    probe_run_unchecked(p);
    const char *message = nlopt_get_errmsg(p->opt);
    CHECK(message && *message);
    CHECK_EQUAL(nlopt_get_numevals(p->opt), p->calls);
    CHECK_EQUAL(p->value, p->sign * p->lowest);
    CHECK_EQUAL(p->value, p->sign * p->function(n, p->x));
    for (unsigned i = 0; i < n; i++)
        CHECK(lower[i] <= p->least[i] && p->greatest[i] <= upper[i]);
    return p->result;
}

void set_variable(const char *name, const char *value)
{
#ifdef _WIN32
    _putenv_s(name, value);
#else
    setenv(name, value, 1);
#endif
}

double probe_error(const probe *p)
{
    double error = 0;
    for (unsigned i = 0; i < nlopt_get_dimension(p->opt); i++)
        error = fmax(error, fabs(p->x[i] - 1));
    return error;
}

void probe_check_refusal(probe *p, const char *cause)
{
    CHECK_EQUAL(probe_run_unchecked(p), NLOPT_INVALID_ARGS);
    CHECK_CONTAINS(nlopt_get_errmsg(p->opt), cause);
    CHECK_EQUAL(p->calls, 0);
}
