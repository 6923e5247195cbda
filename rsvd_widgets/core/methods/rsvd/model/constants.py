"""Every statistical constant of the default RSVD, with its origin. docs/model.md says where each enters.

Deviances are minus twice a log likelihood.
"Simulation" means the scenarios of tests/simulations.py.
"""

import numpy as np

# Penalties: what each addition must lower the deviance by, beyond the price that its prior sets. Simulation:
# the lowest that keep false patterns and breaks under 1% where the seasonal is fixed or only drifts.
PATTERN_PENALTY = 6.0
OWN_SHAPE_PENALTY = 2.0  # AIC's, for the shape's prior variance
CURVE_PENALTY = 4.0
BREAK_PENALTY = 4.0  # beside 2 log(dates), the price of a uniform prior on the date
UNSETTLED_PENALTY = 1.0  # for each disturbed value in a break's first cycle: what a free coefficient gains
HARMONIC_DRIFT_PENALTY = 4.0

# Random outliers. The variance of one is (t^2 - LEAST_T^2)^2 / t^2 times that of its estimate. An AO adds the
# local mean of the capped t^2 beyond CALM_SQUARE, since a crisis also disturbs the values that pass a test.
# Chosen on the revisions of retail series, among the values that cost nothing in simulation.
LEAST_T, SHORT_PERIOD_LEAST_T = 3.7, 2.9  # quarters are fewer, and each weighs more
VOLATILITY_CAP, CALM_SQUARE, VOLATILITY_HALF_LIFE = 16.0, 3.5, 3.0  # the last in values
WINSORIZED_SQUARE = 2.5**2  # X-11's limit for an extreme value; here for the noise in the t-values
REWEIGHTINGS = 10
LEAST_VARIANCE = 0.05  # times that of the estimate: a smaller one is not worth writing into a spec
USUAL_VARIANCES = 0.1, 1.5, 0.5, 0, 0.5, 0, 0  # the components under which outliers are first weighed

# The variance components' priors, normal in these coordinates: bounds, mean and precision. Weak enough to
# matter in short series only; their means are near the medians of the US retail series.
PRIORS = {
    "drift": (0, np.inf, 0, 0),  # log(1 + drift / faint)
    "drift_slope": (0, np.inf, 0, 0),  # likewise
    "drift_shared": (-5, 5, 0.7, 1),  # log
    "drift_peaks": (-5, 5, -0.7, 0.45),  # logit
    "irregular_share": (-7, 9, 0, 0.02),  # logit
    "trend_ar": (-0.7, 2.3, 0, 0.25),  # artanh
    "trend_ar2": (-0.7, 1.2, 0, 6),  # artanh
}
FAINT_DRIFT, FAINT_SLOPE = 2.0, 4.0  # over cycles squared and cubed: what the whole series barely shows
MOST_DRIFT = 50.0
SHORT_PERIOD, SHORT_PERIOD_LEAST_AR = (
    6,
    -0.2,
)  # below it, an AR's broad peak would pass for a drifting harmonic
# Where the search starts: a drift, and the trends that X-13's usual models imply.
START_DRIFT = 0.08, 2.0, 0.3, 0.0
START_TRENDS = (0.7, 0, 0), (0.1, 0, 0), (0.1, 0.6, 0), (0.97, 0.8, 0), (0.1, -0.4, -0.4)
# The priors of the final drift and of its slope: none at all with this probability, or else log-logistic
# about this median, the slope's over cycles cubed. Then the multiples of the drift whose estimates are
# averaged. The best a year ahead on 1,470 real series, of those that cost a simulated fixed seasonal nothing.
NO_DRIFT, USUAL_DRIFT = 0.65, 0.1
NO_SLOPE, USUAL_SLOPE = 0.77, 40.0
DRIFT_SPEEDS = 0.2, 12.0
CANONICAL_HALF = 0.5  # simulation: the drift at which half of its white noise goes to the irregular

# The score tests, as deviances: more slow than fast movement; the fixed pattern's slope, step and curve; a
# step of any shape. Set on 628 real and simulated series, to keep every pattern that gains much.
SCREEN_SLOW, SCREEN_SLOPE, SCREEN_STEP, SCREEN_CURVE, SCREEN_ANY_STEP = 6.0, 4.0, 8.0, 10.0, 13.0

# Guards against what is not seasonal. Simulation, with outliers and trading days left in.
ONE_CYCLE_SHARE = 0.7  # of what a pattern explains: more in one cycle is an outlier
ERRATIC_MARGIN, LEAST_ALPHA_IF_ERRATIC = 2.0, 30.0
NEAR_FIXED = 0.8  # a pattern with this cosine to the fixed one has taken its place as the anchor
VISIBLE_DRIFT = 20.0  # over cycles squared: enough to hide a pattern
OUTLIER_LEVEL, CALENDAR_LEVEL = 0.003, 0.005  # of the tests beside the patterns; three standard errors or so

# Edition 1 alone. Simulation: what a slope must gain, the gain at which a drift is half believed, and how far
# a small variance's mean lies above its mode. It carries a size's last change on, halved each cycle.
SLOPE_PENALTY, DRIFT_PENALTY, DRIFT_SKEW, SIZE_DAMPING = 1.0, 1.5, 0.3, 0.5

# Bands. Simulation: 95% coverage over the scenarios.
UNSEEN_DRIFT = 0.5  # over cycles squared
BAND_ALLOWANCE, BAND_ALLOWANCE_VALUES = 1.05, 16.0

# Long cycles. Simulation of daily data, and US births.
HARMONIC_NEIGHBOURS = 7  # harmonics that are shrunk together
HARMONIC_STANDS_OUT, HARMONIC_POOLED_NOISE = 5.5, 1.8  # in units of the noise's power
UNSHRUNK_CYCLES = 30  # a fixed pattern that is seen so often is taken as it is
WEEK_MEMORY = 1 / 36  # of a year: the half-life of the latest state of a weekly or daily pattern
WEEK_EDGE = 1 / 8  # of a year: a break so near an end cannot be told from a holiday season
