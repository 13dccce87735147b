"""Tables laid out as other makers and services lay them out. All are invented, and hold the same readings."""

import pytest

from tests.stations.formats.reading import chosen, read, times, values

TIMES = ["2024-06-13 13:00", "2024-06-13 14:00"]
# The zone is given only to those that do not state one.
STATED = {
    "Open-Meteo": """latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
52.5,13.4,38.0,7200,Europe/Berlin,GMT+2

time,temperature_2m (°C),relative_humidity_2m (%)
2024-06-13T15:00,10.0,50
2024-06-13T16:00,12.5,51
""",
    "Environment Canada": """"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time (UTC)","Year","Month",\
"Day","Time (UTC)","Temp (°C)","Temp Flag","Dew Point Temp (°C)","Rel Hum (%)","Hmdx","Weather"
"-75.7","45.3","HILL, EAST","6105978","2024-06-13 13:00","2024","06","13","13:00","10.0","","4.1","50","","Rain,Fog"
"-75.7","45.3","HILL, EAST","6105978","2024-06-13 14:00","2024","06","13","14:00","12.5","","4.2","51","","NA"
""",
    "SMHI": """Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)
Berget;98230;SMHIs stationsnät;2.0

Parameternamn;Beskrivning;Enhet
Lufttemperatur;momentanvärde, 1 gång/tim;celsius

Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud (decimalgrader);Longitud (decimalgrader)
1996-10-01 00:00:00;2024-07-01 06:20:09;43.1;59.3;18.0

Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:
2024-06-13;13:00:00;10.0;G;;Kvalitetskontrollerade historiska data
2024-06-13;14:00:00;12.5;G
""",
    "FMI": """Year,m,d,Time,Time zone,Air temperature (degC)
2024,6,13,13:00,UTC,10
2024,6,13,14:00,UTC,12.5
""",
    "USGS": """# Provisional data
agency_cd\tsite_no\tdatetime\ttz_cd\t123_00020\t123_00020_cd
5s\t15s\t20d\t6s\t14n\t10s
USGS\t01646500\t2024-06-13 09:00\tEDT\t10.0\tP
USGS\t01646500\t2024-06-13 10:00\tEDT\t12.5\tP
""",
    "MesoWest": """# STATION: HILL
# LATITUDE: 40.7
Station_ID,Date_Time,altimeter_set_1,air_temp_set_1,relative_humidity_set_1
,,INHG,Fahrenheit,%
HILL,06/13/2024 07:00 MDT,30.1,50.0,20
HILL,06/13/2024 08:00 MDT,30.1,54.5,21
""",
    "ERDDAP": """station,time,air_temperature
,UTC,degree_C
44013,2024-06-13T13:00:00Z,10.0
44013,2024-06-13T14:00:00Z,12.5
""",
    "ThingSpeak": """created_at,entry_id,field1
2024-06-13 13:00:00 UTC,41,10.0
2024-06-13 14:00:00 UTC,42,12.5
""",
    "Home Assistant": """entity_id,state,last_changed
sensor.garden,10.0,2024-06-13T13:00:00.000Z
sensor.garden,unavailable,2024-06-13T13:30:00.000Z
sensor.garden,12.5,2024-06-13T14:00:00.000Z
""",
    "InfluxDB": """#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string
,result,table,_start,_stop,_time,_value,_field
,,0,2024-06-01T00:00:00Z,2024-07-01T00:00:00Z,2024-06-13T13:00:00Z,10,temp
,,0,2024-06-01T00:00:00Z,2024-07-01T00:00:00Z,2024-06-13T14:00:00Z,12.5,temp
""",
    "Aranet": """Time(dd/mm/yyyy) UTC+2,Carbon dioxide(ppm),Temperature(°C)
13/06/2024 3:00:00 PM,"500","10,0"
13/06/2024 4:00:00 PM,"510","12,5"
""",
    "WeatherLink": """"Hill station"
"6/13/24 12:00 AM : 1 Day"
"","Console","Vantage Pro2","Vantage Pro2","Vantage Pro2"
"Date & Time (UTC)","Inside Temp - °F","Temp - °F","Hum - %","Dew Point - °F"
"6/13/24 1:00 PM","70","50.0","50","40"
"6/13/24 2:00 PM","70","54.5","--","41"
""",
    "a zone in the preamble": "Time zone: UTC-03:30\ntime,air\n2024-06-13 09:30,10\n2024-06-13 10:30,12.5\n",
    "local time beside UTC": "local,time_utc,air\n2024-06-13 15:00,2024-06-13 13:00,10\n2024-06-13 16:00,2024-06-13 14:00,12.5\n",
    "epoch seconds": "ts,temp\n1718283600,10\n1718287200,12.5\n",
    "epoch milliseconds with no heading": "1718283600000,10\n1718287200000,12.5\n",
}
UNSTATED = {
    "Davis": """\t\tTemp\tHi\tLow\tOut\tDew\tWind\tWind\tHi\tWind\tHeat\t\t\tIn \tArc.
Date\tTime\tOut\tSpeed\tHum\tHum\tPt.\tSpeed\tDir\tDir\tChill\tIndex\tBar  \tRain\tTemp\tInt.
6/13/24\t1:00p\t10.0\t3.1\t40\t50\t4.1\t1.0\tNW\tN\t9.0\t9.5\t1013.1\t0.00\t21.0\t60
6/13/24\t2:00p\t12.5\t3.2\t41\t51\t---\t1.5\t---\tN\t9.1\t9.6\t1013.2\t0.00\t21.1\t60
""",
    "METER ZENTRA": """z6-01234,Port 1,Port 1,Port 2,Port 2,Port 7
# Records: 2,ATMOS 14,ATMOS 14,TEROS 11,TEROS 11,Battery
Timestamps, °C Air Temperature, kPa Vapor Pressure, m³/m³ Water Content, °C Soil Temperature,% Battery Percent
06/13/2024 01:00:00 PM,10,1.1,0.21,14.0,100
06/13/2024 02:00:00 PM,12.5,1.2,#N/A,14.1,100
""",
    "Lascar": """Shed,Time,Celsius(°C),High Alarm,Low Alarm,Humidity(%rh),dew point(°C),Serial Number
1,13/06/2024 13:00:00,10.0,40,0,50.0,0.1,010012345
2,13/06/2024 14:00:00,12.5,40,0,51.0,2.6
""",
    "Tinytag": """,Time,1,2
S/N,,712345,712345
Type,,TGP-4500,TGP-4500
Description,,Meadow,Meadow
Property,,Temperature,Humidity
1,13 Jun 2024 13:00:00,10.000 °C,50.0 %RH
2,13 Jun 2024 14:00:00,12.500 °C,51.0 %RH
""",
    "Elitech": """Device Model:,RC-5
Start Time:,2024-06-13 13:00:00,Stop Time:,2024-06-13 14:00:00
Maximum:,12.5°C,Minimum:,10.0°C
First Reading:,2024-06-13 13:00:00

No.,Time,Temperature°C
1,2024-06-13 13:00:00,10.0
2,2024-06-13 14:00:00,12.5
""",
    "Kestrel": """"Device Name","D2 - 2345678"
"Device Model","KESTREL_DROP"
"Serial Number","2345678"
"FORMATTED DATE_TIME","Temperature","Relative Humidity","Heat Stress Index","Dew Point","Data Type"
"YYYY-MM-DD HH:MM:SS","°F","%","°F","°F"
"2024-06-13 01:00:00 PM","50.0","50.0","49.1","32.0","point"
"2024-06-13 02:00:00 PM","54.5","51.0","53.1","36.0","point"
""",
    "Testo": """Gerätename: Lager;;13.06.2024 15:10:00;Seite 1/1
Startzeit: 13.06.2024 13:00:00;;Minimum;Maximum
Kanäle: 2 (2);K1 [°C];10,00;12,50

id;Datum/Uhrzeit;K1[°C];K2[%rF]
1;13.06.2024 13:00:00;10,0;50,0
2;13.06.2024 14:00:00;12,5;51,0
""",
    "LogTag": """Index,Date,Time,Elapsed Time,Readings (°C),Type
1,13/06/2024,1:00:00 p.m.,00:00:00,10.0,
2,13/06/2024,2:00:00 p.m.,01:00:00,12.5,Inspection
""",
    "Vaisala": """Date\tTime\tTa\tUa\tPa\tSm
\t\tC\t%\thPa\tm/s
2024-06-13\t13:00:00\t10.0\t50.1\t1001.1\t2.0
2024-06-13\t14:00:00\t12.5\t51.1\t1001.2\t///
""",
    "Solinst": """Serial_number:
2012345
LEVEL
UNIT: kPa
TEMPERATURE
UNIT: °C
Date,Time,ms,LEVEL,TEMPERATURE
2024/06/13,01:00:00 pm,0,99.1,10.000
2024/06/13,02:00:00 pm,0,99.2,12.500
""",
    "Govee": "Timestamp for sample frequency every 60 min, Temperature_Fahrenheit,Relative_Humidity\n"
    "2024-06-13 13:00:00,50,50\n2024-06-13 14:00:00,54.5,51\n",
    "SwitchBot": 'Date,Temperature_Celsius(℃),Relative_Humidity(%),DPT(℃),VPD(kPa)\n"Jun 13, 2024 1:00 PM",10.0,50,0.1,0.6\n'
    '"Jun 13, 2024 2:00 PM",12.5,51,2.6,0.7\n',
    "Weather Underground": "Time,Temperature,Humidity\n2024-06-13 1:00 PM,50.0 °F,50 %\n2024-06-13 2:00 PM,54.5 °F,51 %\n",
    "DWD": """STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor
        433;2024061313;    3;  10.0;  50.0;eor
        433;2024061314;    3;  12.5;  51.0;eor
""",
    "KNMI": """# DD        : Windrichting (in graden)
# T         : Temperatuur (in 0.1 graden Celsius) op 1.50 m hoogte
# U         : Relatieve vochtigheid (in procenten)
# STN,YYYYMMDD,   HH,   DD,    T,    U
  260,20240613,   13,  200,  100,   50
  260,20240613,   14,  210,  125,   51
""",
    "NDBC": """#YY  MM DD hh mm WDIR WSPD   PRES  ATMP  WTMP  DEWP
#yr  mo dy hr mn degT m/s     hPa  degC  degC  degC
2024 06 13 13 00 200  5.0  1013.1  10.0  14.1   4.0
2024 06 13 14 00 210   MM  1013.2  12.5  14.2    MM
""",
    "Iowa Mesonet": "station,valid,tmpf,dwpf,relh\nAMW,2024-06-13 13:00,50.00,32.0,50\nAMW,2024-06-13 14:00,54.50,M,M\n",
    "Met Éireann": "Station Name: HILL\ntemp:  -  Air Temperature (C)\n\ndate,ind,rain,ind,temp,ind,wetb\n"
    "13-jun-2024 13:00,0,0.0,0,10.0,0,8.0\n13-jun-2024 14:00,0,0.1,0,12.5,0,9.0\n",
    "JMA": "ダウンロードした時刻：2024/06/14 10:00:00\n\n,東京,東京,東京\n年月日時,気温(℃),気温(℃),気温(℃)\n,,品質情報,均質番号\n"
    "2024/6/13 13:00:00,10.0,8,1\n2024/6/13 14:00:00,12.5,8,1\n",
    "NASA POWER": "-BEGIN HEADER-\nDates (month/day/year): 06/13/2024 through 06/13/2024\n-END HEADER-\n"
    "YEAR,MO,DY,HR,T2M,RH2M\n2024,6,13,13,10.0,50.1\n2024,6,13,14,12.5,51.1\n",
    "CIMIS": "Stn Id,Date,Hour,Jul,Air Temp (C),qc\n2,6/13/2024,1300,165,10.0, \n2,6/13/2024,1400,165,12.5,Y\n",
    "PVGIS": "Elevation (m):\t38\ntime,G(i),T2m,WS10m\n20240613:1300,600.1,10.0,2.1\n20240613:1400,610.1,12.5,2.2\n",
    "R with row names": '"time","air"\n"1",2024-06-13 13:00:00,10\n"2",2024-06-13 14:00:00,12.5\n',
    "pandas with its index": ",time,air\n0,2024-06-13 13:00:00,10.0\n1,2024-06-13 14:00:00,12.5\n",
    "day of the year and hhmm": "Year,DOY,Time,AirT\n2024,165,1300,10\n2024,165,1400,12.5\n",
    "day of the year and decimal hours": "Year\tDoY\tHour\tTair\n-\t-\t-\tdegC\n2024\t165\t13.0\t10\n2024\t165\t14.0\t12.5\n",
    "a decimal day of the year": "year,jday,air\n2024,165.5417,10\n2024,165.5833,12.5\n",
    "day first in separate columns": "Tag;Monat;Jahr;Stunde;Minute;Temperatur\n13;6;2024;13;0;10,0\n13;6;2024;14;0;12,5\n",
    "calendar columns with no heading": "2024 6 13 13 0 10.0\n2024 6 13 14 0 12.5\n",
    "day of the year with no heading": "2024 165 1300 10.0\n2024 165 1400 12.5\n",
    "Excel serials": "Date,Temp\n45456.54167,10\n45456.58333,12.5\n",
    "an Excel date and fraction": "Date,Time,Temp\n45456,0.541666667,10\n45456,0.583333333,12.5\n",
    "midnight dates beside times": "Date,Time,Temp\n2024-06-13 00:00:00,13:00,10\n2024-06-13 00:00:00,14:00,12.5\n",
    "time before date": "Time,Date,Temp\n13:00,13/06/2024,10\n14:00,13/06/2024,12.5\n",
    "AM and PM in a column": "Date,Time,AM/PM,Temp\n6/13/2024,1:00,PM,10\n6/13/2024,2:00,PM,12.5\n",
    "spaces, and one name for date and time": "timestamp air\n2024-06-13 13:00 10.0\n2024-06-13 14:00 12.5\n",
    "aligned, with names of several words": """Date        Time      Air temp (C)   Rel hum (%)
----------  --------  ------------   -----------
06/13/2024  01:00 PM          10.0            50
06/13/2024  02:00 PM          12.5
""",
    "a Markdown table": "| time | air |\n|---|---|\n| 2024-06-13 13:00 | 10 |\n| 2024-06-13 14:00 | 12.5 |\n",
    "whole lines in quotes": '"time,""air"""\n"2024-06-13 13:00,10"\n"2024-06-13 14:00,12.5"\n',
    "a summary at the foot": "time,air\n2024-06-13 13:00,10\n2024-06-13 14:00,12.5\nMean,11.25\nEnd of data\n",
}


@pytest.mark.parametrize("maker", [*STATED, *UNSTATED])
def test_the_air_temperature_is_found_with_no_column_named(maker):
    file = read(STATED[maker], utc_offset="") if maker in STATED else read(UNSTATED[maker])
    assert (times(file), values(file)) == (TIMES, [10, 12.5]), chosen(file)
