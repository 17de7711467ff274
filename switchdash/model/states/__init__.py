"""State models. To add one, subclass `StateModel` in a new file and list it here."""

from switchdash.model.states.base import StateModel
from switchdash.model.states.independent import CovariateStates, IidStates
from switchdash.model.states.markov import MarkovCovariateStates, MarkovStates

STATE_MODELS: dict[str, type[StateModel]] = {
    "iid": IidStates,
    "markov": MarkovStates,
    "covariate": CovariateStates,
    "markov-covariate": MarkovCovariateStates,
}
