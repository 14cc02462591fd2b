import {afterEach, expect, test, vi} from "vitest";
import declare from "./declare.cjs";

declare({test, expect, afterEach, timers: vi, load: (entry) => import(/* @vite-ignore */ `pubsub-rpc${entry}`)});
