global using Kiln.Core;
global using Kiln.Matter.Interaction;
global using Kiln.Matter.Messages;
global using Kiln.Matter.Security;
global using Kiln.Matter.Tlv;
