// Written by "report-locator types". Do not edit: run that again.
/* eslint-disable */
/* eslint max-lines: ["warn", 3] */
// biome-ignore-all lint: generated
// biome-ignore-all assist: generated
// biome-ignore-all format: generated
import type { ReportOf } from "report-locator";
import type { Portrait as Export1 } from "../reports/airports/portrait.js";
import type { Landscape as Export2 } from "../reports/airports/landscape.js";
import type { AirportsByState as Export3 } from "../reports/airports-by-state.js";
import type { Workbook as Export4 } from "../reports/airports/workbook.js";
import type { AlaskaPortrait as Export5 } from "../reports/airports/AK/portrait.js";
import type { Rainfall as Export6 } from "../reports/rainfall.js";
import type { RainyDays as Export7 } from "../reports/rainy-days.js";
import type { Data as Export8 } from "../reports/data.js";

type Type1 = { report: ReportOf<typeof Export1>["report"] | ReportOf<typeof Export2>["report"]; params: (ReportOf<typeof Export1, "state", never>)["params"] };
type Type2 = ReportOf<typeof Export3, "top", never>;
type Type3 = ReportOf<typeof Export4, never, never>;
type Type4 = ReportOf<typeof Export2, "state", never>;
type Type5 = ReportOf<typeof Export5, "state", never>;
type Type6 = ReportOf<typeof Export1, "state", never>;
type Type7 = ReportOf<typeof Export6, "year", never>;
type Type8 = ReportOf<typeof Export7, "from" | "to", never>;

export interface Reports {
  "airports": Type1;
  "airports-by-state": Type2;
  "airports-workbook": Type3;
  "airports.AK.landscape": Type4;
  "airports.AK.portrait": Type5;
  "airports.AL.landscape": Type4;
  "airports.AL.portrait": Type6;
  "airports.AR.landscape": Type4;
  "airports.AR.portrait": Type6;
  "airports.AZ.landscape": Type4;
  "airports.AZ.portrait": Type6;
  "airports.CA.landscape": Type4;
  "airports.CA.portrait": Type6;
  "airports.CO.landscape": Type4;
  "airports.CO.portrait": Type6;
  "airports.CT.landscape": Type4;
  "airports.CT.portrait": Type6;
  "airports.DE.landscape": Type4;
  "airports.DE.portrait": Type6;
  "airports.FL.landscape": Type4;
  "airports.FL.portrait": Type6;
  "airports.GA.landscape": Type4;
  "airports.GA.portrait": Type6;
  "airports.HI.landscape": Type4;
  "airports.HI.portrait": Type6;
  "airports.IA.landscape": Type4;
  "airports.IA.portrait": Type6;
  "airports.ID.landscape": Type4;
  "airports.ID.portrait": Type6;
  "airports.IL.landscape": Type4;
  "airports.IL.portrait": Type6;
  "airports.IN.landscape": Type4;
  "airports.IN.portrait": Type6;
  "airports.KS.landscape": Type4;
  "airports.KS.portrait": Type6;
  "airports.KY.landscape": Type4;
  "airports.KY.portrait": Type6;
  "airports.LA.landscape": Type4;
  "airports.LA.portrait": Type6;
  "airports.MA.landscape": Type4;
  "airports.MA.portrait": Type6;
  "airports.MD.landscape": Type4;
  "airports.MD.portrait": Type6;
  "airports.ME.landscape": Type4;
  "airports.ME.portrait": Type6;
  "airports.MI.landscape": Type4;
  "airports.MI.portrait": Type6;
  "airports.MN.landscape": Type4;
  "airports.MN.portrait": Type6;
  "airports.MO.landscape": Type4;
  "airports.MO.portrait": Type6;
  "airports.MS.landscape": Type4;
  "airports.MS.portrait": Type6;
  "airports.MT.landscape": Type4;
  "airports.MT.portrait": Type6;
  "airports.NC.landscape": Type4;
  "airports.NC.portrait": Type6;
  "airports.ND.landscape": Type4;
  "airports.ND.portrait": Type6;
  "airports.NE.landscape": Type4;
  "airports.NE.portrait": Type6;
  "airports.NH.landscape": Type4;
  "airports.NH.portrait": Type6;
  "airports.NJ.landscape": Type4;
  "airports.NJ.portrait": Type6;
  "airports.NM.landscape": Type4;
  "airports.NM.portrait": Type6;
  "airports.NV.landscape": Type4;
  "airports.NV.portrait": Type6;
  "airports.NY.landscape": Type4;
  "airports.NY.portrait": Type6;
  "airports.OH.landscape": Type4;
  "airports.OH.portrait": Type6;
  "airports.OK.landscape": Type4;
  "airports.OK.portrait": Type6;
  "airports.OR.landscape": Type4;
  "airports.OR.portrait": Type6;
  "airports.PA.landscape": Type4;
  "airports.PA.portrait": Type6;
  "airports.RI.landscape": Type4;
  "airports.RI.portrait": Type6;
  "airports.SC.landscape": Type4;
  "airports.SC.portrait": Type6;
  "airports.SD.landscape": Type4;
  "airports.SD.portrait": Type6;
  "airports.TN.landscape": Type4;
  "airports.TN.portrait": Type6;
  "airports.TX.landscape": Type4;
  "airports.TX.portrait": Type6;
  "airports.UT.landscape": Type4;
  "airports.UT.portrait": Type6;
  "airports.VA.landscape": Type4;
  "airports.VA.portrait": Type6;
  "airports.VT.landscape": Type4;
  "airports.VT.portrait": Type6;
  "airports.WA.landscape": Type4;
  "airports.WA.portrait": Type6;
  "airports.WI.landscape": Type4;
  "airports.WI.portrait": Type6;
  "airports.WV.landscape": Type4;
  "airports.WV.portrait": Type6;
  "airports.WY.landscape": Type4;
  "airports.WY.portrait": Type6;
  "rainfall": Type7;
  "rainy-days": Type8;
}

export interface Services {
  "data": ReportOf<typeof Export8>["report"];
}
