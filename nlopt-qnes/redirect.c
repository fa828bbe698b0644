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

/* Returns the algorithm, or a negative number. toupper would depend on the locale. */
static int find_algorithm(const char *word, size_t length)
{
    if (length >= NAME_SIZE)
        return -1;
    char name[NAME_SIZE] = {0};
    for (size_t i = 0; i < length; i++)
        name[i] = (char)(word[i] >= 'a' && word[i] <= 'z' ? word[i] - 'a' + 'A' : word[i]);
    const bool prefixed = strncmp(name, PREFIX, strlen(PREFIX)) == 0;
    return (int)nlopt_algorithm_from_string(prefixed ? name + strlen(PREFIX) : name);
}

static nlopt_result read_list(nlopt_opt opt, const char *word, algorithm_set *redirects)
{
    algorithm_set listed = 0;
    for (word += strspn(word, SEPARATORS); *word; word += strspn(word, SEPARATORS)) {
        const size_t length = strcspn(word, SEPARATORS);
        const int algorithm = find_algorithm(word, length);
        if (algorithm < 0)
            return nlopt_qnes_refuse(opt, NLOPT_INVALID_ARGS,
                                     "NLOPT_QNES_REPLACE takes algorithms such as LN_BOBYQA, and "
                                     "\"%.*s\" is unknown",
                                     (int)length, word);
        listed |= (algorithm_set)1 << algorithm;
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

bool nlopt_qnes_is_redirected(nlopt_algorithm algorithm, algorithm_set redirects)
{
    return (redirects >> algorithm & 1) && !is_qnes(algorithm);
}

/* Whether QN-ES stands in for the algorithm, or for a local optimiser that it runs. */
bool nlopt_qnes_chain_is_redirected(nlopt_opt opt, algorithm_set redirects)
{
    if (!redirects)
        return false;
    for (; !nlopt_qnes_is_redirected(opt->algorithm, redirects); opt = opt->local_opt) {
        const char *name = nlopt_algorithm_to_string(opt->algorithm);
        if (!strstr(name, "AUGLAG") && !strstr(name, "MLSL"))
            return false;
        if (!opt->local_opt) { /* NLopt makes one, which takes derivatives if the name has a D */
            const nlopt_algorithm local =
                name[1] == 'D' ? nlopt_local_search_alg_deriv : nlopt_local_search_alg_nonderiv;
            return nlopt_qnes_is_redirected(local, redirects);
        }
    }
    return true;
}
