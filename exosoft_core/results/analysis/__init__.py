"""What the stored draws show: detections, modes, and the orbit that stands for them."""
