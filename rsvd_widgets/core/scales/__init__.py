"""From the data to what is modelled and back: zeros, the pseudo-additive scale and empty seasons."""
