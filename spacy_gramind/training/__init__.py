"""Making models: the one loop, checkpoints, transformers, distillation, adapting and saving."""
