"""The shipped i-vector extractor's recipe: `python -m recipes.train_coughers --out FILE`."""

import argparse
from pathlib import Path

import numpy as np
from sklearn.mixture import GaussianMixture

from benchmarks import cougher_corpus
from recipes import material
from tussis.detectors.coughers.cepstra import COEFFICIENTS, RATE, cepstra
from tussis.detectors.coughers.ivectors import Background, TotalVariability
from tussis.detectors.features import MelFeatures
from tussis.detectors.model_file import ModelFile

# The paper's i-vectors have 100 dimensions. A cough's 30 frames cannot fill a large mixture.
_COMPONENTS, _FACTORS, _STEPS, _SEED = 32, 100, 6, 0


def extractor() -> ModelFile:
    features = MelFeatures.design(rate=RATE, hop=160, window=512, bands=material.BANDS)
    people = cougher_corpus.to_learn_from()
    coughs = [cepstra(features, cough) for person in people for cough in person.cuts()]
    mixture = GaussianMixture(
        _COMPONENTS, covariance_type="diag", tol=0.01, reg_covar=1e-4, random_state=_SEED
    ).fit(np.concatenate(coughs)[::2])
    background = Background(mixture.weights_, mixture.means_, np.sqrt(mixture.covariances_))
    statistics = background.statistics(coughs)
    start = np.random.default_rng(_SEED).normal(0, 0.1, (_COMPONENTS, COEFFICIENTS, _FACTORS))
    variability = TotalVariability(start)
    for _ in range(_STEPS):
        variability = variability.improved(*statistics)

    means = np.array([frames.mean(axis=0) for frames in coughs])
    arrays = vars(background) | {
        "loadings": variability.loadings,
        "ivector_mean": variability.posterior(*statistics)[0].mean(axis=0),
        "mfcc_mean": means.mean(axis=0),
        "mfcc_deviation": means.std(axis=0),
    }
    card = {
        "recipe": "python -m recipes.train_coughers",
        "training_set": {"model_labelled_clips": len(people), "model_labelled_coughs": len(coughs)},
        # The rest of the corpus is behind the CNN that found these coughs.
        "credits": material.CREDITS,
    }
    stored = {name: array.astype(np.float32) for name, array in arrays.items()}
    return features.stored_in(ModelFile("extractor", "cougher embeddings", 0.0, {}, card, stored))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    out = parser.parse_args().out
    (file := extractor()).save(out)
    print(file.id, file.card["training_set"])


if __name__ == "__main__":
    main()
