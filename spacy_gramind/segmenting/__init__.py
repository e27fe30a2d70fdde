"""Words and sentences out of typed text: the tokenizer, and what the splitter knows."""
