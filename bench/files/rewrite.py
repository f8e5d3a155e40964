"""Writes JSON Lines again as json.dumps does, with each object's fields in a random order: python3 rewrite.py FROM TO."""

import json
import random
import sys


def shuffled(fields):
    random.shuffle(fields)
    return dict(fields)


random.seed(1)
with open(sys.argv[1]) as source, open(sys.argv[2], "w") as target:
    for line in source:
        print(json.dumps(json.loads(line, object_pairs_hook=shuffled)), file=target)
