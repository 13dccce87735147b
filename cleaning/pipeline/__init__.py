"""The one path from readings and labels to verdicts, which `clean`, the library and the workers share.

training_set.prepare(series, sensors, judgements).train(name)   a model
judging.AppliedModel(model, …).judge(series, judgements)        its verdicts
dbn.episodes.find_episodes(series, verdicts)                    the episodes
table.cleaned_table(series, verdicts, names)                    the cleaned table
"""
