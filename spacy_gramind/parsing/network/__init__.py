"""The thinc network behind the `lexical` context model, and its compiled kernels."""
