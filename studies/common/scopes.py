"""The two things that a study can describe (`--scope`): the soil's mean behaviour, and a new specimen."""

SCOPES = ("mean", "specimen")

SCOPE_NAMES = {"mean": "soil's mean", "specimen": "new specimen"}

WHICH_SCOPE = (
    "The soil's mean behaviour suits the average of a large volume of ground. The result for a new specimen (--scope "
    "specimen) adds the scatter between specimens and the model error, and suits one test or one small volume of "
    "ground."
)
