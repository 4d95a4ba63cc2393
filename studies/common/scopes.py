"""The two things that a study can describe, and the words for them."""

SCOPES = ("mean", "specimen")

SCOPE_NAMES = {"mean": "soil's mean", "specimen": "new specimen"}

WHICH_SCOPE = (
    "The soil's mean behaviour suits the average of a large volume of ground. A new specimen also differs from that "
    "mean and from the model, and suits one test or one small volume (--scope specimen)."
)
