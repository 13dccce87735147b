from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('stations', '0008_coldest_air'),
    ]

    operations = [
        migrations.AddField(
            model_name='sensor',
            name='is_air',
            field=models.BooleanField(default=True, help_text='Anything but air temperature is checked only for error codes, and is no reference.'),
        ),
    ]
