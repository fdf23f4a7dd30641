/** A quantity that the model holds for every cell, under openAMUNDSEN's name. */
export interface Variable {
  /** Such as `snow.swe`. */
  name: string;
  /** Absent for the few that openAMUNDSEN writes without one. */
  unit?: string;
  longName: string;
  standardName?: string;
  /** 0 for a variable without layers. */
  layers: number;
  integer: boolean;
}
