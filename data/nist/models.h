#ifndef NIST_MODELS_H
#define NIST_MODELS_H

#include "nist.h"

typedef struct nist_named_model {
    const char *name;
    nist_model model;
} nist_named_model;

extern const nist_named_model nist_models[NIST_PROBLEMS];

#endif
