/* Compiled once for each instruction set; setup.py names the table in KERNEL. */
#include "core/samplers/chains/independence.h"
#include "core/periodogram/scan.h"
#include "core/samplers/chains/walk.h"

const Kernel KERNEL = {find_function, solve_kepler, evaluate, trace, scan, weigh, walk, run_proposal};
