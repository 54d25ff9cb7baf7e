"""The rules of docs/architecture.md that the import contracts cannot state."""

import ast
import collections
from pathlib import Path

import monitoring
from monitoring.checks import FOLDERS, all_checks

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "monitoring"


def folders(top):
    return {path.parent.relative_to(top) for path in top.rglob("*") if path.suffix in (".py", ".sql")}


def test_no_class_name_is_defined_twice():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    names = collections.Counter(
        node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_no_module_hides_an_exported_name():
    """Importing monitoring.x makes that attribute the module, whatever it was before."""
    assert not {path.stem for path in PACKAGE.iterdir()} & set(monitoring.__all__)


def test_jobs_holds_only_verbs():
    homes = {getattr(getattr(monitoring, name), "__module__", "") for name in monitoring.__all__}
    jobs = {f"monitoring.jobs.{path.stem}" for path in (PACKAGE / "jobs").glob("[a-z]*.py")}
    assert jobs == {home for home in homes if home.startswith("monitoring.jobs.")}


def test_every_folder_of_checks_is_listed_under_its_own_name():
    assert sorted(FOLDERS) == sorted(path.parent.name for path in PACKAGE.glob("checks/*/__init__.py"))
    assert tuple(check.key for check in all_checks()) == FOLDERS


def test_queries_and_tests_are_filed_like_the_package():
    assert folders(ROOT / "sql") - folders(PACKAGE) == {Path("warehouse/migrations")}
    whole_system = {"airflow", "browser", "end_to_end", "released"}
    assert set(map(str, folders(ROOT / "tests") - folders(PACKAGE))) == whole_system
