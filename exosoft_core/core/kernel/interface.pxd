# interface.h and dispatch.h, declared for Cython.
from libc.stdint cimport uint64_t

cdef extern from "dispatch.h" nogil:
    enum:
        N_LANES "LANES"

    ctypedef struct Prior:
        int slot
        double low, high, turn, constant, index, centre, precision
        int table_start, table_cells, table_logarithmic
        double table_extent

    ctypedef struct Companion:
        int strength, period, eccentricity, inclination, ascending_node, omega, timing, flux_ratio
        int timing_kind, by_amplitude

    ctypedef struct Packed:
        int function, n_rows, scratch
        const int *integers
        const double *numbers

    ctypedef struct Place:
        int term, row, value

    ctypedef struct Term:
        Packed packed
        int width, first_value

    ctypedef struct Noise:
        Packed packed
        const Place *places

    ctypedef struct Design:
        int size
        const int *starts
        const int *columns
        const double *multipliers
        const double *priors

    ctypedef struct Bond:
        int kind, orbit, other
        double centre, precision, constant

    ctypedef struct Observable:
        int orbit, first_epoch, n_epochs
        double power, middle_turns

    ctypedef struct Couplings:
        int n_links, n_bonds, n_observables, stability, oriented
        double hill_radii
        const int *links
        const Bond *bonds
        const Observable *observables
        const double *epochs

    ctypedef struct ModelData "Model":
        int n_slots, n_free, n_companions, n_terms, n_noises, n_values, n_ordered, n_scratch
        int parallax, primary_mass, mass_sweeps
        double reference_mjd, solar_gm_au_yr, metres_per_second_per_au_yr, days_per_year
        double log_prior_constant
        const double *fixed_values
        const double *tables
        const double *measured
        const int *ordered
        const Prior *priors
        const Companion *companions
        const Term *terms
        const Noise *noises
        Design design
        Couplings couplings

    ctypedef struct Transform:
        int kind, n_knots
        double origin, span, extent
        const double *knots

    ctypedef struct Combination:
        int style, twinned, eccentricity_vector, longitude, amplitude, double_lined, anchored, tilted_from
        double node_sense, epoch_yr, window_yr, anchor_yr

    ctypedef struct Anchor:
        int orbit, group
        double period, period_width, strength, strength_width, limit

    ctypedef struct Shear:
        int slot
        double middle_days, spread_days

    ctypedef struct CoordinatesData "Coordinates":
        const Transform *transforms
        const Combination *combinations
        int n_ordered, n_anchors, n_shears, rough
        const int *ordered
        const Anchor *anchors
        const Shear *shears

    ctypedef struct MixtureData "Mixture":
        int n_components, size, freedom, sparse_axis
        const int *columns
        const int *circular
        const double *cumulative_weights
        const double *heights
        const double *centres
        const double *factors
        const double *whiteners
        const double *extents
        double log_height

    ctypedef struct Move:
        int mixture, local, moving

    ctypedef struct Chains:
        double *position
        uint64_t *generator
        int n_kept, thinning
        double *kept_position
        double *kept_log_prior
        double *kept_log_likelihood
        double *accepted

    ctypedef struct Evaluation:
        double *parameters
        double *log_prior
        double *log_likelihood
        double *linear
        double *predictions
        double *weights
        int moving

    ctypedef struct Moments:
        double *count
        double *weight
        double *first
        double *second

    ctypedef struct Kernel:
        int (*find_function)(const char *)
        void (*solve_kepler)(size_t, const double *, const double *, double *) nogil
        int (*evaluate)(const ModelData *, const CoordinatesData *, size_t, const double *, const Evaluation *) nogil
        int (*trace)(const ModelData *, size_t, const double *, size_t, const double *, double *) nogil
        int (*scan)(size_t, const double *, int, const double *, int, const double *, int, const double *,
                 int, double *) nogil
        int (*weigh)(const MixtureData *, size_t, int, const double *, double *, double *,
                  const Moments *) nogil
        int (*walk)(const ModelData *, const CoordinatesData *, const Chains *, const double *, double *,
                 const double *, double) nogil
        int (*run_proposal)(const ModelData *, const CoordinatesData *, const Chains *, int, const MixtureData *,
                 int, const Move *, double, double) nogil

    const Kernel *find_kernel(const char *name)
