// Imported first: zod would otherwise try `new Function`, which the content policy reports.
import { config } from "zod";

config({ jitless: true });
