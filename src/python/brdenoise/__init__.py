"""Cleans noisy class labels on grids and points.

denoise()   corrects labels that disagree with their surroundings, with nothing to tune
vote()      runs a voting rule on the neighbourhood that you choose
sieve()     joins each patch below a minimum size to a neighbour
nearest()   finds the points nearest to other places, to carry labels there
Reviewer    mends a whole map from a few checks that it chooses
Assessment  estimates a map's accuracy and the area of each class from a sample
Learner     finds the boundary between two classes from a few labels

Points are the rows of an array, and are always named by their position, counted from 0. So are a
grid's cells, in row-major order: grid.flat[position]. Bad input raises ValueError or TypeError.
Long calls release the GIL, and Ctrl-C cancels them.
"""

from ._assess import Assessment, AssessmentResult, Estimate
from ._denoise import DenoiseResult, DenoiseSummary, denoise
from ._inputs import NoEvidenceWarning
from ._learn import Learner
from ._library import library as _library
from ._map import sieve
from ._nearest import NearestResult, nearest
from ._review import Check, ErrorEstimate, Reviewer, ReviewResult
from ._vote import VoteResult, VoteSummary, vote

__version__: str = _library.brd_version().decode()

__all__ = [
    "Assessment",
    "AssessmentResult",
    "Check",
    "DenoiseResult",
    "DenoiseSummary",
    "ErrorEstimate",
    "Estimate",
    "Learner",
    "NearestResult",
    "NoEvidenceWarning",
    "ReviewResult",
    "Reviewer",
    "VoteResult",
    "VoteSummary",
    "denoise",
    "nearest",
    "sieve",
    "vote",
]
