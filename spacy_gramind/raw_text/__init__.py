"""From raw text to words and sentences, and from trees back to text for training."""
