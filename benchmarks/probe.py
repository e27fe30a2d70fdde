"""Time one pipeline in a new process: `python probe.py MODEL PARAGRAPHS SENTENCES`.

It prints words a second in bulk, and the median milliseconds for one sentence. It uses only public
names, so that it runs on an earlier release too.
"""

import sys
import time
from pathlib import Path
from statistics import median

import spacy

import spacy_gramind

name, paragraphs, sentences = sys.argv[1], *(Path(p).read_text("utf-8") for p in sys.argv[2:])
nlp = spacy_gramind.load() if name == "en" else spacy.load(name, exclude=["ner"])
nlp("The first sentence prepares the model.")
times = []
for sentence in sentences.splitlines():
    start = time.perf_counter()
    nlp(sentence)
    times.append(time.perf_counter() - start)
start = time.perf_counter()
words = sum(map(len, nlp.pipe(paragraphs.split("\n\n"))))
print(words / (time.perf_counter() - start), 1000 * median(times))
