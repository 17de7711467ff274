"""Plain names for the models, with the paper's terms beside them."""

from typing import NamedTuple

from switchdash.building.choices import ModelChoice


class Name(NamedTuple):
    plain: str
    term: str

    def __str__(self) -> str:
        return f"{self.plain} ({self.term})"


FORMS = {
    "auto": Name("Automatic", "best supported form"),
    "step": Name("Equipment adds a step to the usual load", "shared base"),
    "free": Name("Each state has its own curve, with weather and calendar", "free curves"),
    "single": Name("No switching", "one state"),
    "paper": Name("Each state has one daily curve", "the paper's model"),
    "time-of-week": Name("Hour of the week and temperature", "TOWT regression"),
}
STATES = {
    "iid": Name("Switches at random", "iid"),
    "markov": Name("Tends to stay as it is", "Markov"),
    "covariate": Name("Follows the temperature", "logistic"),
    "markov-covariate": Name("Stays as it is until the temperature changes", "Markov, logistic"),
}
COVARIANCES = {
    "equal": Name("Same noise in every state", "diagonal, equal"),
    "by-state": Name("Each state has its own noise", "diagonal, by state"),
    "random-intercept": Name("Whole days run high or low", "random intercept"),
    "state-random-intercept": Name(
        "Whole days run high or low, differently by state", "state-dependent intercept"
    ),
    "unrestricted": Name("Any pattern across the day", "unrestricted"),
    "ar1": Name("Noise carries over to the next reading", "AR(1)"),
}


def model_name(choice: ModelChoice) -> Name:
    if choice.form != "paper":
        return FORMS[choice.form]
    states, noise = STATES[choice.states], COVARIANCES[choice.covariance]
    if choice.n_states == 1:
        return Name(f"One daily curve; {noise.plain.lower()}", f"one state; {noise.term}")
    count = "" if choice.n_states == 2 else f"; {choice.n_states} states"
    return Name(f"{states.plain}; {noise.plain.lower()}{count}", f"{states.term}; {noise.term}")
