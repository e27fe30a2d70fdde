"""The second decoder, which chooses brackets and labels together before the chart runs."""
