"""Where roads cross without meeting, the paper's theorem fails. These searches close the gap."""
