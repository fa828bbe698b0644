/* NLOPT_QNES_REPLACE: a list of algorithms in whose place QN-ES runs. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "adapter.h"

_Static_assert(NLOPT_NUM_ALGORITHMS <= sizeof(algorithm_set) * CHAR_BIT, "a bit for each");

static const char SEPARATORS[] = ", \t\r\n";
static const char PREFIX[] = "NLOPT_";
enum {
    NAME_SIZE = 64 /* the longest name, NLOPT_LD_TNEWTON_PRECOND_RESTART, has 32 letters */
};

#define ONLY(algorithm) ((algorithm_set)1 << (algorithm))

/* "all": each derivative-free local algorithm. LN_AUGLAG is covered by its local optimiser. */
static const algorithm_set ALL = ONLY(NLOPT_LN_NEWUOA) | ONLY(NLOPT_LN_NEWUOA_BOUND) |
                                 ONLY(NLOPT_LN_BOBYQA) | ONLY(NLOPT_LN_COBYLA) |
                                 ONLY(NLOPT_LN_NELDERMEAD) | ONLY(NLOPT_LN_SBPLX) |
                                 ONLY(NLOPT_LN_PRAXIS);

/* The set is empty if the word is unknown. toupper would depend on the locale. */
static algorithm_set find_algorithms(const char *word, size_t length)
{
    if (length >= NAME_SIZE)
        return 0;
    char name[NAME_SIZE] = {0};
    for (size_t i = 0; i < length; i++)
        name[i] = (char)(word[i] >= 'a' && word[i] <= 'z' ? word[i] - 'a' + 'A' : word[i]);
    if (strcmp(name, "ALL") == 0)
        return ALL;
    const bool prefixed = strncmp(name, PREFIX, strlen(PREFIX)) == 0;
    const int algorithm = (int)nlopt_algorithm_from_string(prefixed ? name + strlen(PREFIX) : name);
    return algorithm < 0 ? 0 : ONLY(algorithm);
}

static nlopt_result read_list(nlopt_opt opt, const char *word, algorithm_set *redirects)
{
    algorithm_set listed = 0;
    for (word += strspn(word, SEPARATORS); *word; word += strspn(word, SEPARATORS)) {
        const size_t length = strcspn(word, SEPARATORS);
        const algorithm_set named = find_algorithms(word, length);
        if (!named)
            return nlopt_qnes_refuse(
                opt, NLOPT_INVALID_ARGS,
                "NLOPT_QNES_REPLACE takes all, or algorithms such as LN_BOBYQA, and "
                "\"%.*s\" is unknown",
                (int)length, word);
        listed |= named;
        word += length;
    }
    *redirects = listed;
    return KEEP_GOING;
}

nlopt_result nlopt_qnes_read_redirects(nlopt_opt opt, algorithm_set *redirects)
{
    char *list = nlopt_qnes_copy_variable("NLOPT_QNES_REPLACE");
    const nlopt_result result = list ? read_list(opt, list, redirects) : KEEP_GOING;
    free(list);
    return result;
}

static bool has_local_optimizer(nlopt_algorithm algorithm)
{
    const char *name = nlopt_algorithm_to_string(algorithm);
    return strstr(name, "AUGLAG") || strstr(name, "MLSL");
}

/* If none was set, NLopt makes one, which takes derivatives if the outer name has a D. */
static nlopt_algorithm local_algorithm(nlopt_opt opt)
{
    if (opt->local_opt)
        return opt->local_opt->algorithm;
    const bool derivatives = nlopt_algorithm_to_string(opt->algorithm)[1] == 'D';
    return derivatives ? nlopt_local_search_alg_deriv : nlopt_local_search_alg_nonderiv;
}

qnes_role nlopt_qnes_role(nlopt_opt opt, algorithm_set redirects)
{
    nlopt_algorithm algorithm = opt->algorithm;
    for (bool inner = false;; inner = true) {
        if (is_qnes(algorithm) || (redirects & ONLY(algorithm)))
            return (qnes_role){.runs = true, .inner = inner, .redirected = !is_qnes(algorithm)};
        if (!opt || !has_local_optimizer(algorithm))
            return (qnes_role){0};
        algorithm = local_algorithm(opt);
        opt = opt->local_opt;
    }
}

int nlopt_qnes_serves(nlopt_opt opt)
{
    algorithm_set redirects = 0;
    nlopt_qnes_read_redirects(opt, &redirects); /* nlopt_optimize will report a bad list */
    const qnes_role role = nlopt_qnes_role(opt, redirects);
    return role.runs && !role.inner;
}
