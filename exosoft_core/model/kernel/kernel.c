/* Compiled once for each instruction set; setup.py names the table in KERNEL. */
#include "leap.h"
#include "scan.h"
#include "walk.h"

const Kernel KERNEL = {solve_kepler, evaluate, trace, scan, weigh, walk, leap};
