"""K-means on arrays. Clusters count from 0 here, and nothing prints or writes."""
