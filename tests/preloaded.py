"""What every command would load for itself, loaded once by the server that tests/disturb.py forks from."""

from importlib import import_module

import pandas as pd

from monitoring.intake.validator import validate
from monitoring.warehouse.database import _templates
from tests.disturb import MODULES

for name in ("scipy.stats", "statsmodels.api", "sklearn.linear_model", *MODULES):
    import_module(name)
for name in _templates().list_templates():
    _templates().get_template(name)
validate(pd.DataFrame({"any": [1]}), [("expect_column_values_to_not_be_null", {"column": "any"})])
