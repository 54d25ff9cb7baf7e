"""The hold-out test taken apart: by cohort, by group, and by how accounts move between grades."""
