/* No orbit moves an indicator: it is its level, a linear term, and its noise. */
#pragma once
#include "core/model/predictor.h"

static void predict_indicator(const Packed *indicators, const Block *block, const Row *scratch, int row,
                              Row *values) {
    fill(values[0], 0);
}

#define indicator_predictor {NULL, predict_indicator}
