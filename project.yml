title: "spacy-gramind"
description: >-
  Train, evaluate and package a constituency parser. The workflow `all` runs offline on the
  starter treebank; point `train`, `dev` and `test` at your own, as in
  `python -m spacy project run all . --vars.train my/train.ptb`. See docs/training.md.

vars:
  name: "starter"
  version: "0.1.0"
  lang: "en"
  train: "assets/starter/train.ptb"
  dev: "assets/starter/dev.ptb"
  test: "assets/starter/test.ptb"
  # A file in configs/: lexical, tags or paper.
  context: "lexical"
  ignore_labels: "false"
  # A step is 1,000 words for the parser and 1,500 for the tagger. GUM wants 5000 and 1500.
  parser_steps: 200
  tagger_steps: 150
  eval_frequency: 50
  # For the workflows that learn from tagged text.
  tagged: "assets/starter/train.ptb"
  brackets: "assets/starter/dev.ptb"
  # A folder of treebanks, as docs/accuracy.md lists them. `english` needs masc-trees/, craft/
  # and mctb/.
  treebanks: "assets"
  # GUM's non-commercial genres in training: keep or drop.
  non_commercial: "keep"
  # The pipeline whose transformer the bundled head reads, from `python -m spacy download`.
  transformer: "en_core_web_trf"
  # Passes over the trees, for the head and for the small model's parser.
  head_epochs: 12
  student_epochs: 10
  # The pipeline that labels the text for the small model, and a folder of that text.
  teacher: "en_trf"
  text: "assets/text"
  # The processes that label it.
  jobs: 2
  # For `language`: fr, id, de, nl or ja. With 0 epochs, the treebank's size decides.
  language: "fr"
  epochs: 0

directories: ["assets", "corpus", "training", "metrics", "packages"]

assets:
  - dest: "assets/gum"
    description: "GUM: annotations CC BY 4.0, texts under licences that vary by genre"
    extra: true
    git:
      repo: "https://github.com/amir-zeldes/gum"
      branch: "V11.1.0"
      path: ""
  - dest: "assets/craft"
    description: "CRAFT: CC BY 3.0"
    extra: true
    git:
      repo: "https://github.com/UCDenver-ccp/CRAFT"
      branch: "v5.0.2"
      path: ""

workflows:
  all: [convert, train-tagger, train-parser, assemble, evaluate, package]
  cdc: [induce-cdc, evaluate-cdc]
  segmentation: [induce-segmentation, evaluate-segmentation]
  english: [people, english-head, english-bundle-head, english-student, english-bundle]
  language: [language-trees, language-train, language-evaluate, language-package]
  workbench: [workbench-tables]

commands:
  - name: convert
    help: "Read the treebank, in any dialect of brackets, into DocBins"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind convert "${vars.train}" --output corpus/train.spacy
      - >-
        python -m scripts.unquoted spacy_gramind convert "${vars.dev}" --output corpus/dev.spacy
      - >-
        python -m scripts.unquoted spacy_gramind convert "${vars.test}" --output corpus/test.spacy
    no_skip: true
    outputs: ["corpus/train.spacy", "corpus/dev.spacy", "corpus/test.spacy"]

  - name: train-tagger
    help: "Train a sentence splitter and a tagger"
    script:
      - >-
        python -m spacy train configs/tagger.cfg --output training/tagger
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --nlp.lang ${vars.lang}
        --training.max_steps ${vars.tagger_steps} --training.eval_frequency ${vars.eval_frequency}
    deps: ["configs/tagger.cfg", "corpus/train.spacy", "corpus/dev.spacy"]
    outputs: ["training/tagger/model-best"]

  - name: train-parser
    help: "Induce the grammar and train its context model"
    script:
      - >-
        python -m spacy train configs/${vars.context}.cfg --output training/parser
        --paths.train corpus/train.spacy --paths.dev corpus/dev.spacy --nlp.lang ${vars.lang}
        --vars.ignore_labels ${vars.ignore_labels} --vars.steps ${vars.parser_steps}
        --training.eval_frequency ${vars.eval_frequency}
    deps: ["configs/${vars.context}.cfg", "corpus/train.spacy", "corpus/dev.spacy"]
    outputs: ["training/parser/model-best"]

  - name: assemble
    help: "Join the tagger and the parser in one pipeline"
    script:
      - >-
        python -m scripts.assemble training/tagger/model-best training/parser/model-best
        training/pipeline
    deps: ["training/tagger/model-best", "training/parser/model-best"]
    outputs: ["training/pipeline"]

  - name: evaluate
    help: "Score the pipeline on the test trees"
    script:
      - "python -m spacy_gramind evaluate corpus/test.spacy --model training/pipeline"
      - >-
        python -m spacy_gramind evaluate corpus/test.spacy --model training/pipeline
        --json --output metrics/test.json
    deps: ["training/pipeline", "corpus/test.spacy"]
    outputs: ["metrics/test.json"]

  - name: package
    help: "Build a wheel of the pipeline"
    script:
      - >-
        python -m spacy package training/pipeline packages --name ${vars.name}
        --version ${vars.version} --build none --force
      - >-
        python -m build --wheel --no-isolation packages/${vars.lang}_${vars.name}-${vars.version}
    deps: ["training/pipeline"]
    outputs_no_cache: ["packages/${vars.lang}_${vars.name}-${vars.version}/dist"]

  - name: induce-cdc
    help: "Induce a grammar from tagged text alone"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind induce "${vars.tagged}" --config configs/cdc.cfg
        --lang ${vars.lang} --output training/cdc
    no_skip: true
    outputs: ["training/cdc"]

  - name: evaluate-cdc
    help: "Score it on the test trees, from their tags"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind evaluate "${vars.test}" --model training/cdc
        --gold-tags
    deps: ["training/cdc", "${vars.test}"]

  - name: induce-segmentation
    help: "Learn the segmentation parser from tagged text and a few brackets"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind induce "${vars.tagged}" --config
        configs/segmentation.cfg --brackets "${vars.brackets}" --lang ${vars.lang} --output
        training/segmentation
    no_skip: true
    outputs: ["training/segmentation"]

  - name: evaluate-segmentation
    help: "Score it on the test trees, from their tags"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind evaluate "${vars.test}" --model
        training/segmentation --gold-tags
    deps: ["training/segmentation", "${vars.test}"]

  - name: corpora
    help: "Check and split GUM and CRAFT into corpus/gum-train.ptb and the like"
    script:
      - >-
        python -m scripts.unquoted scripts.corpora "${vars.treebanks}" corpus --non-commercial
        ${vars.non_commercial}
    outputs: ["corpus/gum-train.ptb", "corpus/gum-dev.ptb", "corpus/gum-test.ptb"]

  - name: people
    help: "Clean the trees that people made: MASC's, CRAFT's and MCTB's"
    script:
      - >-
        python -m scripts.unquoted scripts.english.people "${vars.treebanks}" corpus
    outputs: ["corpus/masc-train.ptb", "corpus/masc-dev.ptb", "corpus/craft-restyled-train.ptb"]

  - name: english-head
    help: "Train the head over the frozen transformer; needs the `trf` extra"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train corpus/masc-train.ptb --dev
        corpus/masc-dev.ptb --transformer "${vars.transformer}" --tuned-layers 0 --no-tagger
        --config scripts/english/head.cfg --code scripts/english/augmentation.py --epochs
        ${vars.head_epochs} --work training/english-work --output training/english-head
    deps: ["corpus/masc-train.ptb", "scripts/english/head.cfg"]
    outputs: ["training/english-head"]

  - name: english-bundle-head
    help: "Replace the head in the package"
    script:
      - >-
        python -m scripts.unquoted scripts.english.bundle head training/english-head
        corpus/masc-dev.ptb spacy_gramind/models/en_trf --pipeline "${vars.transformer}"
    deps: ["training/english-head"]
    outputs: ["spacy_gramind/models/en_trf"]

  - name: english-student
    help: "Let the teacher label the text, and train the small model"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train corpus/masc-train.ptb corpus/masc-train.ptb
        corpus/craft-restyled-train.ptb --dev corpus/masc-dev.ptb --held-out corpus/masc-test.ptb
        --held-out corpus/mctb.ptb --teacher "${vars.teacher}" --text "${vars.text}" --jobs
        ${vars.jobs} --config scripts/english/student.cfg --config scripts/english/tagger.cfg
        --code scripts/english/augmentation.py --epochs ${vars.student_epochs} --work
        training/english-work --output training/english-student
    deps: ["corpus/masc-train.ptb", "scripts/english/student.cfg", "scripts/english/tagger.cfg"]
    outputs: ["training/english-student"]

  - name: english-bundle
    help: "Replace the small model in the package"
    script:
      - "python -m scripts.english.bundle small training/english-student spacy_gramind/models/en"
    deps: ["training/english-student"]
    outputs: ["spacy_gramind/models/en"]

  - name: language-trees
    help: "Read and split the treebank of vars.language"
    script:
      - >-
        python -m scripts.unquoted scripts.languages.corpora "${vars.treebanks}" ${vars.language}
        corpus/${vars.language}
    outputs: ["corpus/${vars.language}"]

  - name: language-train
    help: "Train its sentence splitter, tagger and parser"
    script:
      - >-
        python -m scripts.languages.pipeline corpus/${vars.language} ${vars.language}
        training/${vars.language} --epochs ${vars.epochs}
    deps: ["corpus/${vars.language}"]
    outputs: ["training/${vars.language}"]

  - name: language-evaluate
    help: "Score them on the test trees' tokens, and from raw text"
    script:
      - >-
        python -m scripts.languages.scores corpus/${vars.language} training/${vars.language}
        metrics/${vars.language}.json
    deps: ["corpus/${vars.language}", "training/${vars.language}"]
    outputs: ["metrics/${vars.language}.json"]

  - name: language-package
    help: "Build a wheel of the pipeline"
    script:
      - >-
        python -m spacy package training/${vars.language} packages --name gramind
        --version ${vars.version} --build none --force
      - >-
        python -m build --wheel --no-isolation packages/${vars.language}_gramind-${vars.version}
    deps: ["training/${vars.language}"]
    outputs_no_cache: ["packages/${vars.language}_gramind-${vars.version}/dist"]

  - name: workbench-tables
    help: "Print the tables of docs/papers.md on grouping and hypotheses, and draw the plot"
    script:
      - >-
        python -m scripts.unquoted benchmarks workbench --treebanks "${vars.treebanks}" --plots
        docs/img
    no_skip: true
