"""The one path from readings and labels to verdicts, which `clean`, the library and the workers share.

training_set.prepare(series, sensors, judgements).train(name)   a model
judging.AppliedModel(model, …).judge(series, judgements)        its verdicts
deciding.decide(series, verdicts)                               flags, episodes and questions
overlay.overlay_grid(series, sensors, verdicts, …)              the experts' verdicts over those
table.cleaned_table(series, verdicts, names)                    the cleaned table
"""
