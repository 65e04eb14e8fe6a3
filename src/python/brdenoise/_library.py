"""Loads libbrdenoise, and declares the C functions that the package calls."""

import ctypes
from pathlib import Path
from typing import Any

UNLABELED = -(2**31)

# A letter for each C type. Statuses and other enums are ints.
TYPES: dict[str, Any] = {
    "v": None,
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "b": ctypes.c_bool,
    "i": ctypes.c_int32,
    "z": ctypes.c_size_t,
    "t": ctypes.c_ssize_t,
    "u": ctypes.c_uint64,
    "d": ctypes.c_double,
}

# The result, and then the arguments. A test compares them with the headers.
PROTOTYPES = {
    "brd_version": "s:",
    "brd_last_error": "s:",
    "brd_context_create": "i:p",
    "brd_context_free": "v:p",
    "brd_context_set_threads": "i:pz",
    "brd_context_set_progress": "i:ppp",
    "brd_cloud_create_matrix": "i:ppzzttp",
    "brd_cloud_create_matrix_float": "i:ppzzttp",
    "brd_cloud_create_lonlat": "i:ppzp",
    "brd_cloud_create_lonlat_height": "i:ppzp",
    "brd_cloud_create_grid": "i:pzzddp",
    "brd_local_map_add": "i:ppz",
    "brd_local_map_project": "i:ppzp",
    "brd_cloud_nearest": "i:pppzzzpp",
    "brd_cloud_free": "v:p",
    "brd_denoiser_create": "i:pppzp",
    "brd_denoiser_free": "v:p",
    "brd_denoiser_set_frozen": "i:ppz",
    "brd_denoiser_set_muted": "i:ppz",
    "brd_denoiser_set_strength": "i:pi",
    "brd_denoiser_set_height_axis": "i:pi",
    "brd_denoiser_set_probabilities": "i:ppzpz",
    "brd_denoiser_run": "i:p",
    "brd_denoiser_stop_reason": "i:p",
    "brd_denoiser_noise_rate": "d:p",
    "brd_denoiser_disagreeing_count": "z:p",
    "brd_denoiser_held_back": "b:p",
    "brd_denoiser_labels": "i:ppz",
    "brd_denoiser_confidence": "i:ppz",
    "brd_denoiser_suspects": "i:pppzp",
    "brd_sieve": "i:ppzppz",
    "brd_sieve_grid": "i:pzzzzpp",
    "brd_assessment_create": "i:pzup",
    "brd_assessment_free": "v:p",
    "brd_assessment_add_cells": "i:pupppz",
    "brd_assessment_draw": "i:pz",
    "brd_assessment_add_stratum": "i:pud",
    "brd_assessment_add_check": "i:puziid",
    "brd_assessment_stratum_count": "z:p",
    "brd_assessment_stratum": "i:pzpp",
    "brd_assessment_check_count": "z:p",
    "brd_assessment_check": "i:pzppppp",
    "brd_assessment_estimate": "i:piiipppp",
    "brd_assessment_checks_needed": "i:piiidp",
    "brd_reviewer_create": "i:ppzp",
    "brd_reviewer_load": "i:pppzp",
    "brd_reviewer_free": "v:p",
    "brd_reviewer_set_seed": "i:pu",
    "brd_reviewer_set_candidates": "i:ppz",
    "brd_reviewer_set_budget": "i:pz",
    "brd_reviewer_set_audit_size": "i:pz",
    "brd_reviewer_add_checks": "i:pppz",
    "brd_reviewer_ask": "i:ppzp",
    "brd_reviewer_tell": "i:pzi",
    "brd_reviewer_results": "i:pppz",
    "brd_reviewer_suggest": "i:ppzpp",
    "brd_reviewer_audit_before": "i:pppp",
    "brd_reviewer_audit_after": "i:pppp",
    "brd_reviewer_budget": "z:p",
    "brd_reviewer_audit_size": "z:p",
    "brd_reviewer_audit_answer_count": "z:p",
    "brd_reviewer_check_count": "z:p",
    "brd_reviewer_checks": "i:ppppz",
    "brd_reviewer_saved_size": "z:p",
    "brd_reviewer_save": "i:ppz",
    "brd_graph_create_radius": "i:ppdp",
    "brd_graph_create_knn": "i:ppzp",
    "brd_graph_create_edges": "i:pppzp",
    "brd_graph_radius_for_degree": "i:ppzp",
    "brd_graph_free": "v:p",
    "brd_graph_isolated_count": "z:p",
    "brd_graph_median_degree": "z:p",
    "brd_dynamics_create": "i:pppzp",
    "brd_dynamics_free": "v:p",
    "brd_dynamics_set_rule": "i:pi",
    "brd_dynamics_set_schedule": "i:pi",
    "brd_dynamics_set_order": "i:ppz",
    "brd_dynamics_set_seed": "i:pu",
    "brd_dynamics_set_beta": "i:pd",
    "brd_dynamics_set_directions": "i:pz",
    "brd_dynamics_set_frozen": "i:ppz",
    "brd_dynamics_set_muted": "i:ppz",
    "brd_dynamics_run": "i:pz",
    "brd_dynamics_labels": "i:ppz",
    "brd_dynamics_vote_shares": "i:ppz",
    "brd_dynamics_stop_reason": "i:p",
    "brd_dynamics_rounds_done": "z:p",
    "brd_learner_create": "i:ppzp",
    "brd_learner_load": "i:pppzp",
    "brd_learner_free": "v:p",
    "brd_learner_set_strategy": "i:pi",
    "brd_learner_set_intercept": "i:pb",
    "brd_learner_set_gaussian_kernel": "i:pd",
    "brd_learner_set_seed": "i:pu",
    "brd_learner_set_classes": "i:pii",
    "brd_learner_ask": "i:ppzp",
    "brd_learner_tell": "i:pzi",
    "brd_learner_model": "i:pp",
    "brd_learner_query_count": "z:p",
    "brd_learner_queries": "i:pppz",
    "brd_learner_saved_size": "z:p",
    "brd_learner_save": "i:ppz",
    "brd_model_load": "i:ppzp",
    "brd_model_free": "v:p",
    "brd_model_scores": "i:ppzzp",
    "brd_model_weight_count": "z:p",
    "brd_model_weights": "i:ppz",
    "brd_model_intercept": "d:p",
    "brd_model_bandwidth": "d:p",
    "brd_model_saved_size": "z:p",
    "brd_model_save": "i:ppz",
}


def _load() -> ctypes.CDLL:
    """The copy inside the package or, as when run from the source tree, the system's."""
    own = Path(__file__).with_name("libbrdenoise.so")
    try:
        loaded = ctypes.CDLL(str(own) if own.exists() else "libbrdenoise.so.1")
        for name, prototype in PROTOTYPES.items():
            function = getattr(loaded, name)
            function.restype = TYPES[prototype[0]]
            function.argtypes = [TYPES[letter] for letter in prototype[2:]]
    except (OSError, AttributeError) as error:
        raise ImportError(
            f"libbrdenoise could not be loaded: {error}. It needs the OpenBLAS, "
            "LAPACKE, NLopt and OpenMP libraries that it was built with."
        ) from error
    return loaded


library = _load()
