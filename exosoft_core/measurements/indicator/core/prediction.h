/* No orbit moves an indicator: it is its level, a linear term, and its noise. */
#pragma once
#include "core/model/predictor.h"

static void prepare_indicators(const Packed *indicators, const Block *block, Row *scratch) {}

static void predict_indicator(const Packed *indicators, const Block *block, const Row *scratch, int row,
                              Row *values) {
    fill(values[0], 0);
}

#define indicator_predictor {prepare_indicators, predict_indicator}
