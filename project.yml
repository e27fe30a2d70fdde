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
  # A folder of treebanks, as docs/accuracy.md lists them. `english` needs craft/, and
  # fetches masc-trees/ and mctb/.
  treebanks: "assets"
  # GUM's non-commercial genres in training: keep or drop.
  non_commercial: "keep"
  # The pipeline whose transformer the bundled head reads, from `python -m spacy download`.
  transformer: "en_core_web_trf"
  # Passes over the trees: for the first head, for the tuned teacher, for the head that it teaches
  # and for the small model's parser.
  head_epochs: 9
  teacher_epochs: 3
  taught_epochs: 4
  student_epochs: 10
  arc_epochs: 12
  # The pipeline that labels the text for the head and the small model, and a folder of that text.
  teacher: "training/english-teacher"
  text: "corpus/text"
  # The processes that label it.
  jobs: 2
  # The pipeline whose tags the small model's parser also learns to read.
  other_tagger: "en_core_web_sm"
  # For `language`: fr, id, de, nl or ja. With 0 epochs, the recipe decides.
  language: "fr"
  epochs: 0
  # It has a folder of raw text for each language. Without that, no teacher is used.
  texts: "assets/text"
  encoder: "FacebookAI/xlm-roberta-base"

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
  # The text for the English teacher. MODEL_CARD.md has the credits and the licences.
  - dest: "assets/text/forum/beer.xml"
    extra: true
    url: "https://raw.githubusercontent.com/kevswanberg/beer_tentrr/8e275ba23f3942c83e1297e7c62102282f3b0f82/Posts.xml"
  - dest: "assets/text/forum/coffee.xml"
    extra: true
    url: "https://raw.githubusercontent.com/Yoav-Shafir/Elasticsearch-Coffee-Search-Engine-JS/97e93c92aaa379fed6d0ee9be94b2024371d6aba/Posts.xml"
  - dest: "assets/text/forum/third.xml"
    extra: true
    url: "https://raw.githubusercontent.com/GonzaloHirsch/TP-XML/9b450ce140961cb59da33d25a6bd1615c98ef55d/Posts.xml"
  - dest: "assets/text/forum/fourth.xml"
    extra: true
    url: "https://raw.githubusercontent.com/woodstock-dev/code-challenge-10-18-2023/063b27a35f10376556ee8f381725710d67331392/data/Posts.xml"
  - dest: "assets/text/forum-questions/travel.csv.gz"
    extra: true
    url: "https://raw.githubusercontent.com/gagolews/teaching-data/ff34fda93b360a92078eb1f4833d522641a4ed4c/travel_stackexchange_com/Posts.csv.gz"
  - dest: "assets/text/chat/casino.json"
    extra: true
    url: "https://raw.githubusercontent.com/kushalchawla/CaSiNo/7268f60a3326c0ba0b2e51f007fcfbc4ed97555b/data/casino_complete.json"
  - dest: "assets/text/chat/persuasion.csv"
    extra: true
    url: "https://raw.githubusercontent.com/ohyj1002/persuasionforgood/ffbb3280af085ba265d3284686ea82d42aa80ff4/data/FullData/full_dialog.csv"
  - dest: "assets/text/wikinews/2019.csv"
    extra: true
    url: "https://raw.githubusercontent.com/vanatteveldt/wikinews/b134aa9d261fe904f5c50a82b4d3cb001f8771bf/data/wikinews_2019.csv"
  - dest: "assets/text/wikinews/2020.csv"
    extra: true
    url: "https://raw.githubusercontent.com/vanatteveldt/wikinews/a4b4689213ee60b22bbe84383823579b28821988/data/wikinews_2020.csv"
  - dest: "assets/text/court/opinions.zip"
    extra: true
    url: "https://codeload.github.com/jsavelka/sbd_adjudicatory_dec/zip/41b132d3ed6dbeae28cdcca874e03c55a1812430"
  - dest: "assets/text/reviews/nusax.csv"
    extra: true
    url: "https://raw.githubusercontent.com/IndoNLP/nusax/159e7b2b8f27ddc37ab0e40db3c1480d779f7712/datasets/sentiment/english/train.csv"
  - dest: "assets/text/encyclopedia/gap.zip"
    extra: true
    url: "https://codeload.github.com/google-research-datasets/gap-coreference/zip/da30315e77bfda9095cdb8b03203d58abeef90b2"
  - dest: "assets/text/questions/disfl-qa.zip"
    extra: true
    url: "https://codeload.github.com/google-research-datasets/Disfl-QA/zip/d7304742ae2a00c628501aa505bcd6974006e40c"
  - dest: "assets/text/commands/clinc.json"
    extra: true
    url: "https://raw.githubusercontent.com/clinc/oos-eval/48a0e1cff8f43dd4d0836ecb4ed5df08733e3d2e/data/data_oos_plus.json"
  - dest: "assets/text/dialogue/schema-guided.zip"
    extra: true
    url: "https://codeload.github.com/google-research-datasets/dstc8-schema-guided-dialogue/zip/83015913ce89528de6fd8a47f076298be0d59c84"
  - dest: "assets/text/fiction/litbank.zip"
    extra: true
    url: "https://codeload.github.com/dbamman/litbank/zip/31fd441acdc487cc9ad59102f7c76c60b86951e7"
  - dest: "assets/text/news/onestop.zip"
    extra: true
    url: "https://codeload.github.com/nishkalavallabhi/OneStopEnglishCorpus/zip/09ec041120a4f457c8e7653f954e4e387f8c8857"
  - dest: "assets/text/textbooks/economics.zip"
    extra: true
    url: "https://codeload.github.com/philschatz/economics-book/zip/f43b5be8bd1e8a0a8beac64126151956cba59a59"
  - dest: "assets/text/textbooks/sociology.zip"
    extra: true
    url: "https://codeload.github.com/philschatz/sociology-book/zip/1b3f75fb4b928e2c7e2a047baf356147d3d62b6f"
  - dest: "assets/text/textbooks/history.zip"
    extra: true
    url: "https://codeload.github.com/philschatz/us-history-book/zip/635ed5914eb2ea3768169b88e1119587cb037e82"
  - dest: "assets/text/speeches/sotu.zip"
    extra: true
    url: "https://codeload.github.com/stdlib-js/datasets-sotu/zip/refs/tags/v0.2.3"
  - dest: "assets/text/oanc/oanc.zip"
    description: "The Open American National Corpus, in its release of 2011: 655 MB"
    extra: true
    url: "https://www.anc.org/OANC/OANC_GrAF.zip"

workflows:
  all: [convert, train-tagger, train-parser, assemble, evaluate, package]
  cdc: [induce-cdc, evaluate-cdc]
  segmentation: [induce-segmentation, evaluate-segmentation]
  english: [english-trees, people, english-text, english-frozen, english-teacher, english-head,
    english-bundle-head, english-student, english-other-tags, english-arcs, english-bundle]
  language: [language-trees, language-teacher, language-train, language-evaluate, language-package]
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

  - name: english-trees
    help: "Fetch MASC's and MCTB's trees, unless the folder of treebanks has them"
    script:
      - >-
        python -m scripts.unquoted scripts.english.fetch "${vars.treebanks}"
    no_skip: true

  - name: english-text
    help: "Take the prose out of the text assets"
    script:
      - "python -m scripts.english.texts assets/text corpus/text"
    deps: ["assets/text"]
    outputs: ["corpus/text"]

  - name: people
    help: "Clean the trees that people made: MASC's, CRAFT's and MCTB's"
    script:
      - >-
        python -m scripts.unquoted scripts.english.people "${vars.treebanks}" corpus
    outputs: ["corpus/masc-train.ptb", "corpus/masc-dev.ptb", "corpus/craft-restyled-train.ptb"]

  - name: english-frozen
    help: "Train a first parser over the frozen transformer; needs the `trf` extra"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train corpus/masc-train.ptb --dev
        corpus/masc-dev.ptb --transformer "${vars.transformer}" --tuned-layers 0
        --config scripts/english/head.cfg --code scripts/english/augmentation.py --epochs
        ${vars.head_epochs} --work training/english-work --output training/english-frozen
    deps: ["corpus/masc-train.ptb", "scripts/english/head.cfg"]
    outputs: ["training/english-frozen"]

  - name: english-teacher
    help: "Tune the upper half of the teacher's transformer"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train corpus/masc-train.ptb --dev
        corpus/masc-dev.ptb --from training/english-frozen --tuned-layers 6
        --config scripts/english/tuning.cfg --code scripts/english/augmentation.py --epochs
        ${vars.teacher_epochs} --work training/english-work --output training/english-teacher
    deps: ["training/english-frozen", "scripts/english/tuning.cfg"]
    outputs: ["training/english-teacher"]

  - name: english-pack-teacher
    help: "Store the teacher as its changes to en_trf"
    script:
      - >-
        python -m scripts.unquoted scripts.english.changes pack en_trf training/english-teacher
        assets/english-teacher.npz
    deps: ["training/english-teacher"]

  - name: english-unpack-teacher
    help: "Unpack the stored teacher, in place of english-teacher"
    script:
      - >-
        python -m scripts.unquoted scripts.english.changes unpack en_trf assets/english-teacher.npz
        training/english-teacher
    outputs: ["training/english-teacher"]

  - name: english-head
    help: "Go on training the first parser, also on the teacher's trees for web text"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train corpus/masc-train.ptb --dev
        corpus/masc-dev.ptb --held-out corpus/masc-test.ptb --held-out corpus/mctb.ptb
        --from training/english-frozen --teacher "${vars.teacher}"
        --text corpus/text/forum.txt --text corpus/text/forum-questions.txt --text
        corpus/text/chat.txt --text corpus/text/wikinews.txt --text corpus/text/court.txt --text
        corpus/text/reviews.txt --jobs ${vars.jobs} --config scripts/english/taught.cfg --code
        scripts/english/augmentation.py --epochs ${vars.taught_epochs} --work training/english-work
        --output training/english-head
    deps: ["training/english-frozen", "scripts/english/taught.cfg", "${vars.teacher}", "corpus/text",
      "corpus/masc-train.ptb"]
    outputs: ["training/english-head"]

  - name: english-bundle-head
    help: "Replace en_trf in the package"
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
        --code scripts/english/augmentation.py --damage --epochs ${vars.student_epochs} --work
        training/english-work --output training/english-student
    # spaCy joins two variables into one string if they are neighbours in a list.
    deps: ["corpus/masc-train.ptb", "corpus/craft-restyled-train.ptb", "${vars.teacher}",
      "scripts/english/student.cfg", "${vars.text}", "scripts/english/tagger.cfg"]
    outputs: ["training/english-student"]

  - name: english-other-tags
    help: "Train the small parser briefly on another tagger's tags, and keep half of the change"
    script:
      - >-
        python -m scripts.unquoted scripts.english.other_tags training/english-student
        corpus/masc-train.ptb corpus/craft-restyled-train.ptb --tagger "${vars.other_tagger}"
        --output training/english-other-tags
      - >-
        python -m scripts.english.average training/english-student training/english-other-tags
        corpus/masc-dev.ptb training/english-small --share 0.5
    deps: ["training/english-student"]
    outputs: ["training/english-small"]

  - name: english-arcs
    help: "Let en_trf label the text with arcs, and train the small model's head for them"
    script:
      - >-
        python -m scripts.unquoted spacy_gramind train --from training/english-small --arcs-only
        --teacher en_trf --text "${vars.text}" --held-out corpus/masc-test.ptb --held-out
        corpus/mctb.ptb --jobs ${vars.jobs} --damage --epochs ${vars.arc_epochs} --work
        training/english-work --output training/english-arcs
    deps: ["training/english-small", "spacy_gramind/models/en_trf", "${vars.text}"]
    outputs: ["training/english-arcs"]

  - name: english-bundle
    help: "Replace the small model in the package"
    script:
      - "python -m scripts.english.bundle small training/english-arcs spacy_gramind/models/en"
    deps: ["training/english-arcs"]
    outputs: ["spacy_gramind/models/en"]

  - name: language-trees
    help: "Read and split the treebank of vars.language"
    script:
      - >-
        python -m scripts.unquoted scripts.languages.corpora "${vars.treebanks}" ${vars.language}
        corpus/${vars.language}
    outputs: ["corpus/${vars.language}"]

  - name: language-teacher
    help: "Tune its teacher, if there is text to label; needs the `trf` extra"
    script:
      - >-
        python -m scripts.unquoted scripts.languages.pipeline teacher corpus/${vars.language}
        ${vars.language} training/${vars.language}-teacher "${vars.texts}" --encoder
        "${vars.encoder}"
    deps: ["corpus/${vars.language}"]
    outputs: ["training/${vars.language}-teacher"]

  - name: language-train
    help: "Let the teacher label the text, and train the sentence splitter, tagger and parser"
    script:
      - >-
        python -m scripts.unquoted scripts.languages.pipeline student corpus/${vars.language}
        ${vars.language} training/${vars.language} --epochs ${vars.epochs} --teacher
        training/${vars.language}-teacher --texts "${vars.texts}" --jobs ${vars.jobs}
    deps: ["corpus/${vars.language}"]
    outputs: ["training/${vars.language}"]

  - name: language-evaluate
    help: "Score them on the test trees' tokens, and from raw text"
    script:
      - >-
        python -m scripts.languages.scores corpus/${vars.language} training/${vars.language}
        metrics/${vars.language}.json --teacher training/${vars.language}-teacher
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

  - name: language-bundle
    help: "Replace the pipeline in the language's package under models/"
    script:
      - "python -m scripts.languages.bundle training/${vars.language} models"
    deps: ["training/${vars.language}"]
    no_skip: true

  - name: workbench-tables
    help: "Print the tables of docs/papers.md on grouping and hypotheses, and draw the plot"
    script:
      - >-
        python -m scripts.unquoted benchmarks workbench --treebanks "${vars.treebanks}" --plots
        docs/img
    no_skip: true
