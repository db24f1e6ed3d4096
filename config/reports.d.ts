// Written by "report-locator types". Do not edit: run that again.
/* eslint-disable */
/* eslint max-lines: ["warn", 3] */
// biome-ignore-all lint: generated
// biome-ignore-all assist: generated
// biome-ignore-all format: generated
import type { ReportOf } from "report-locator";
import type { Portrait as Export1 } from "../reports/airports/portrait.js";
import type { AirportsByState as Export2 } from "../reports/airports-by-state.js";
import type { Workbook as Export3 } from "../reports/airports/workbook.js";
import type { Landscape as Export4 } from "../reports/airports/landscape.js";
import type { Rainfall as Export5 } from "../reports/rainfall.js";
import type { RainyDays as Export6 } from "../reports/rainy-days.js";
import type { Data as Export7 } from "../reports/data.js";

type Type1 = ReportOf<typeof Export1, "state", never>;
type Type2 = ReportOf<typeof Export2, "top", never>;
type Type3 = ReportOf<typeof Export3, never, never>;
type Type4 = ReportOf<typeof Export4, "state", never>;
type Type5 = ReportOf<typeof Export5, "year", never>;
type Type6 = ReportOf<typeof Export6, "from" | "to", never>;

export interface Reports {
  "airports": Type1;
  "airports-by-state": Type2;
  "airports-workbook": Type3;
  "airports.AK.landscape": Type4;
  "airports.AK.portrait": Type1;
  "airports.AL.landscape": Type4;
  "airports.AL.portrait": Type1;
  "airports.AR.landscape": Type4;
  "airports.AR.portrait": Type1;
  "airports.AZ.landscape": Type4;
  "airports.AZ.portrait": Type1;
  "airports.CA.landscape": Type4;
  "airports.CA.portrait": Type1;
  "airports.CO.landscape": Type4;
  "airports.CO.portrait": Type1;
  "airports.CT.landscape": Type4;
  "airports.CT.portrait": Type1;
  "airports.DE.landscape": Type4;
  "airports.DE.portrait": Type1;
  "airports.FL.landscape": Type4;
  "airports.FL.portrait": Type1;
  "airports.GA.landscape": Type4;
  "airports.GA.portrait": Type1;
  "airports.HI.landscape": Type4;
  "airports.HI.portrait": Type1;
  "airports.IA.landscape": Type4;
  "airports.IA.portrait": Type1;
  "airports.ID.landscape": Type4;
  "airports.ID.portrait": Type1;
  "airports.IL.landscape": Type4;
  "airports.IL.portrait": Type1;
  "airports.IN.landscape": Type4;
  "airports.IN.portrait": Type1;
  "airports.KS.landscape": Type4;
  "airports.KS.portrait": Type1;
  "airports.KY.landscape": Type4;
  "airports.KY.portrait": Type1;
  "airports.LA.landscape": Type4;
  "airports.LA.portrait": Type1;
  "airports.MA.landscape": Type4;
  "airports.MA.portrait": Type1;
  "airports.MD.landscape": Type4;
  "airports.MD.portrait": Type1;
  "airports.ME.landscape": Type4;
  "airports.ME.portrait": Type1;
  "airports.MI.landscape": Type4;
  "airports.MI.portrait": Type1;
  "airports.MN.landscape": Type4;
  "airports.MN.portrait": Type1;
  "airports.MO.landscape": Type4;
  "airports.MO.portrait": Type1;
  "airports.MS.landscape": Type4;
  "airports.MS.portrait": Type1;
  "airports.MT.landscape": Type4;
  "airports.MT.portrait": Type1;
  "airports.NC.landscape": Type4;
  "airports.NC.portrait": Type1;
  "airports.ND.landscape": Type4;
  "airports.ND.portrait": Type1;
  "airports.NE.landscape": Type4;
  "airports.NE.portrait": Type1;
  "airports.NH.landscape": Type4;
  "airports.NH.portrait": Type1;
  "airports.NJ.landscape": Type4;
  "airports.NJ.portrait": Type1;
  "airports.NM.landscape": Type4;
  "airports.NM.portrait": Type1;
  "airports.NV.landscape": Type4;
  "airports.NV.portrait": Type1;
  "airports.NY.landscape": Type4;
  "airports.NY.portrait": Type1;
  "airports.OH.landscape": Type4;
  "airports.OH.portrait": Type1;
  "airports.OK.landscape": Type4;
  "airports.OK.portrait": Type1;
  "airports.OR.landscape": Type4;
  "airports.OR.portrait": Type1;
  "airports.PA.landscape": Type4;
  "airports.PA.portrait": Type1;
  "airports.RI.landscape": Type4;
  "airports.RI.portrait": Type1;
  "airports.SC.landscape": Type4;
  "airports.SC.portrait": Type1;
  "airports.SD.landscape": Type4;
  "airports.SD.portrait": Type1;
  "airports.TN.landscape": Type4;
  "airports.TN.portrait": Type1;
  "airports.TX.landscape": Type4;
  "airports.TX.portrait": Type1;
  "airports.UT.landscape": Type4;
  "airports.UT.portrait": Type1;
  "airports.VA.landscape": Type4;
  "airports.VA.portrait": Type1;
  "airports.VT.landscape": Type4;
  "airports.VT.portrait": Type1;
  "airports.WA.landscape": Type4;
  "airports.WA.portrait": Type1;
  "airports.WI.landscape": Type4;
  "airports.WI.portrait": Type1;
  "airports.WV.landscape": Type4;
  "airports.WV.portrait": Type1;
  "airports.WY.landscape": Type4;
  "airports.WY.portrait": Type1;
  "rainfall": Type5;
  "rainy-days": Type6;
}

export interface Services {
  "data": ReportOf<typeof Export7>["report"];
}
