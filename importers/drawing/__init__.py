"""From the shapes, labels and lines of a drawing to a fault tree. GraphML and draw.io share this."""
