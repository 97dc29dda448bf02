"""The stars and the switches of sampler_heuristics.py and counting_heuristics.py."""
