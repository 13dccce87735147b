"""A person's own name and email address."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters

from portal.access import ExpertRequest


class ProfileForm(forms.ModelForm):
    current_password = forms.CharField(
        label="Your password",
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        help_text="Only to change the address, since whoever reads that mail can set a new password.",
    )

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email"]
        help_texts = {
            "last_name": "Your name is shown in public, beside your labels and reviews.",
            "email": "For alerts, and for a forgotten password.",
        }

    def clean_current_password(self) -> None:
        if "email" in self.changed_data and not self.instance.check_password(
            self.cleaned_data["current_password"]
        ):
            raise forms.ValidationError("Give your password to change the address.")


@sensitive_post_parameters()
@login_required
def profile(request: ExpertRequest) -> HttpResponse:
    form = ProfileForm(request.POST or None, instance=request.user, label_suffix="")
    if form.is_valid():
        form.instance.save(update_fields=ProfileForm.Meta.fields)
        messages.success(request, "Your name and email address are saved.")
        return redirect("profile")
    return render(request, "setup/profile.html", {"form": form})
