"""What every command would load for itself, loaded once by the server that tests/disturb.py forks from."""

import threading
from importlib import import_module

import pandas as pd
from tqdm import tqdm

from monitoring.intake.validator import validate
from monitoring.warehouse.database import _templates
from tests.disturb import MODULES

# The children would share tqdm's own lock, and one killed while holding it would hang the rest.
tqdm.set_lock(threading.RLock())
tqdm.monitor_interval = 0

for name in ("scipy.stats", "statsmodels.api", "sklearn.linear_model", *MODULES):
    import_module(name)
for name in _templates().list_templates():
    _templates().get_template(name)
validate(pd.DataFrame({"any": [1]}), [("expect_column_values_to_not_be_null", {"column": "any"})])
