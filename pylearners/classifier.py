"""Any learner as a scikit-learn classifier."""

from __future__ import annotations

from typing import Any

import numpy as np

from .core.errors import require
from .learners.base import Learner
from .learners.sql import SQL
from .problem import Problem

require("sklearn", "sklearn", "RuleClassifier")

from sklearn.base import BaseEstimator, ClassifierMixin, clone  # noqa: E402
from sklearn.utils.multiclass import check_classification_targets  # noqa: E402
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data  # noqa: E402

_LABEL = "class"


class RuleClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Learns rules for each class from a data frame or an array. Columns of text are categories,
    and a missing value is an absent fact.

    `learner` is `SQL()` unless one is given; its settings are `learner__noise` and so on.
    `fit` sets `theory_` and `classes_`.
    """

    def __init__(self, learner: Learner[Any] | None = None) -> None:
        self.learner = learner

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = tags.input_tags.categorical = True
        return tags

    def set_params(self, **parameters: Any) -> Any:
        if self.learner is None and any(name.startswith("learner__") for name in parameters):
            self.learner = SQL()
        return super().set_params(**parameters)

    def _columns(self, features: Any, *, reset: bool) -> dict[str, list[Any]]:
        features = features.toarray() if hasattr(features, "toarray") else features
        if hasattr(features, "columns"):
            validate_data(self, features, reset=reset, skip_check_array=True)
            values = [list(features[name]) for name in features.columns]
        else:
            table = np.asarray(features, dtype=object)
            values = validate_data(
                self, table, reset=reset, dtype=None, ensure_all_finite=False
            ).T.tolist()
        names = getattr(self, "feature_names_in_", [f"x{n}" for n in range(len(values))])
        return dict(zip(names, values, strict=True))

    def fit(self, X: Any, y: Any) -> RuleClassifier:  # noqa: N803
        y = column_or_1d(y, warn=True)
        check_classification_targets(y)
        columns = self._columns(X, reset=True)
        self.classes_ = np.unique(y)
        label = _LABEL
        while label in map(str.casefold, columns):
            label += "_"
        columns[label] = [str(each) for each in y]
        problem = Problem.from_tables(columns, target=label)
        self.theory_ = clone(self.learner or SQL()).fit(problem).theory_
        return self

    def predict(self, X: Any) -> Any:  # noqa: N803
        check_is_fitted(self)
        places = {str(each): place for place, each in enumerate(self.classes_)}
        predicted = self.theory_.predict_rows(Problem.from_tables(self._columns(X, reset=False)))
        return self.classes_[[places[str(each)] for each in predicted]]
