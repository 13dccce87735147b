"""What experts say: labels and reviews, laid over the model's verdicts and never written into them."""
