"""Branch and cut in the merged model, for one kind of vehicle that only its load limits."""
