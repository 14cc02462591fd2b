// A hot update runs this module again, and nothing deregisters the handlers before it.
import {link} from "./channel.js";
import {service} from "./service.js";

service.register({greet: () => "first edition"}, link);
import.meta.hot.accept();
