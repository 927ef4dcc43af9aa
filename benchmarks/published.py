"""Algorithm 1 in Tang and Toh, "A feasible method for solving an SDP relaxation of the quadratic knapsack problem".

The seconds come from MATLAB on other hardware, and a weaker stopping rule than sqk's default. `relgap` is how far the
relaxation lies above the rounded selection, as a share of the selection's profit.
"""
from itertools import product

# (knapPI class, items): seconds
LINEAR = {(1, 1000): 0.289, (2, 1000): 0.588, (3, 1000): 0.398,
          (1, 2000): 1.02, (2, 2000): 0.624, (3, 2000): 1.44,
          (1, 5000): 12.4, (2, 5000): 12.4, (3, 5000): 6.67,
          (1, 10000): 31.3, (2, 10000): 45.3, (3, 10000): 39.5}

# (items, beta): seconds, at density 0.25
DENSE = dict(zip(product((1000, 2000, 5000, 10000), (0.1, 0.3, 0.5, 0.7)),
                 (1.39, 0.731, 0.496, 0.626,
                  4.30, 2.62, 2.53, 2.34,
                  12.8, 16.4, 18.8, 16.4,
                  57.8, 77.5, 67.0, 71.9)))

# (items, beta, density): (seconds, relgap)
ROUNDED = dict(zip(product((100, 500, 1000, 5000, 10000), (0.1, 0.5), ("0.1", "0.5")),
                   ((0.125, 1.49e-1), (0.0556, 1.45e-2), (0.0367, 1.48e-2), (0.0398, 1.06e-3),
                    (0.509, 2.41e-2), (0.567, 2.38e-3), (0.316, 4.31e-3), (0.447, 1.91e-4),
                    (0.721, 9.65e-3), (0.501, 4.22e-3), (0.491, 1.64e-3), (0.754, 2.10e-3),
                    (6.92, 1.07e-3), (5.51, 1.77e-3), (6.12, 5.24e-4), (6.95, 1.99e-5),
                    (24.4, 8.39e-4), (21.3, 8.80e-4), (26.8, 1.04e-4), (26.8, 1.82e-4))))

# items: seconds, at density 0.25
INTEGRAL = {1000: 0.342, 2000: 0.757, 5000: 4.75, 7000: 9.95, 10000: 20.0}

# items: (seconds, relgap), at density ln(n)/n and beta 0.5
SPARSE = {10_000: (7.29, 1.86e-2), 20_000: (12.5, 1.88e-2), 50_000: (26.8, 1.74e-2), 100_000: (41.6, 1.81e-2),
          200_000: (79.8, 2.41e-2), 500_000: (339.0, 2.64e-2), 1_000_000: (1260.0, 2.79e-2)}
